"""The settings for other people's servers, against stand-ins on loopback."""

import datetime as dt
import os
import runpy
import socketserver
import ssl
import threading
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from unittest.mock import patch

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.files.base import ContentFile
from django.core.mail import get_connection
from kombu import Connection
from redis import RedisError

from collocations.bucket import BucketStorage


def settings_with(**environment):
    with patch.dict(os.environ, environment):
        return runpy.run_path(find_spec("config.settings").origin)


@pytest.fixture
def certificate(tmp_path):
    """Self-signed, for the name localhost."""
    key, now = ec.generate_private_key(ec.SECP256R1()), dt.datetime.now(dt.UTC)
    name, day = x509.Name.from_rfc4514_string("CN=localhost"), dt.timedelta(days=1)
    signed = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    secret = key.private_bytes(pem, form, serialization.NoEncryption())
    (path := tmp_path / "server.pem").write_bytes(signed.public_bytes(pem) + secret)
    return path


@contextmanager
def server(talk, certificate=None):
    """Yields its port. ``talk`` gets the stream of each client that completes the handshake."""

    def handle(client, *_):
        with suppress(OSError):
            if certificate:
                context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
                context.load_cert_chain(certificate)
                client = context.wrap_socket(client, server_side=True)
            with client, client.makefile("rwb", buffering=0) as stream:
                talk(stream)

    with socketserver.TCPServer(("127.0.0.1", 0), handle) as listening:
        threading.Thread(target=listening.serve_forever, args=[0.01]).start()
        try:
            yield listening.server_address[1]
        finally:
            listening.shutdown()


def test_smtp_over_ssl_speaks_tls_from_the_start(certificate, settings, monkeypatch):
    def talk(stream):
        stream.write(b"220 ready\r\n")
        heard.append(stream.readline().lower())
        stream.write(b"221 bye\r\n")

    heard = []
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    with server(talk, certificate) as port:
        for name, value in settings_with(SONDEVAL_MAIL_URL=f"smtp+ssl://localhost:{port}").items():
            if name.startswith("EMAIL_"):
                setattr(settings, name, value)
        with get_connection():
            pass
    assert heard == [b"quit\r\n"]


@pytest.mark.parametrize(("port", "implicit"), [(465, True), (587, False)])
def test_smtps_follows_its_port(port, implicit):
    found = settings_with(SONDEVAL_MAIL_URL=f"smtps://localhost:{port}")
    assert ("EMAIL_USE_SSL" in found, "EMAIL_USE_TLS" in found) == (implicit, not implicit)


@pytest.mark.parametrize(
    ("address", "trusted"),
    [
        ("localhost:{}/0", False),
        ("localhost:{}/0?ssl_ca_certs={}", True),
        ("127.0.0.1:{}/0?ssl_ca_certs={}", False),
    ],
)
def test_rediss_checks_the_certificate_and_the_name(certificate, address, trusted):
    heard = []
    with server(lambda stream: heard.append(stream.read(1)), certificate) as port:
        url = "rediss://" + address.format(port, certificate)
        options = settings_with(CELERY_BROKER_URL=url)["CELERY_BROKER_USE_SSL"]
        with Connection(url, ssl=options) as broker, pytest.raises(RedisError):
            broker.transport.establish_connection()
    assert any(heard) == trusted


def test_the_bucket_gets_no_checksum_that_it_did_not_ask_for():
    def talk(stream):
        while line := stream.readline().strip():
            headers.append(line.decode().lower())
        stream.write(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")

    headers = []
    with server(talk) as port:
        place = {"bucket_name": "b", "endpoint_url": f"http://127.0.0.1:{port}"}
        storage = BucketStorage(access_key="a", secret_key="s", region_name="us-east-1", **place)
        storage.save("file", ContentFile(b"content"))
    assert headers[0].startswith("put /b/file")
    assert not [line for line in headers if "checksum" in line]
