"""A mail server on loopback that can be told to refuse."""

import email
import email.policy
from contextlib import contextmanager

from aiosmtpd.controller import Controller

from tests.deployment.servers import free_port


class Inbox:
    def __init__(self):
        self.port, self.messages, self.refusals, self.is_refusing = free_port(), [], 0, False

    async def handle_DATA(self, server, session, envelope):
        if self.is_refusing:
            self.refusals += 1
            return "451 Try again later"
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        message.recipients = envelope.rcpt_tos
        self.messages.append(message)
        return "250 OK"


@contextmanager
def mail_server():
    inbox = Inbox()
    server = Controller(
        inbox, "127.0.0.1", inbox.port, server_hostname="localhost", ready_timeout=60
    )
    server.start()
    try:
        yield inbox
    finally:
        server.stop()
