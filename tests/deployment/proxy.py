"""The service in production mode behind a real nginx, with the shipped configuration."""

import re
import secrets
import subprocess
from contextlib import contextmanager
from pathlib import Path

from harness.running import Service, installation, wait_for
from tests.deployment import servers

SHIPPED = Path(__file__).parents[2] / "operations/nginx.conf"
#: Browsers take any name under localhost for loopback.
HOST = "sondeval.localhost"


def _configuration(folder, service, bare_port):
    """Only names and ports change. A second server has nginx's defaults, as many a site does."""
    text = SHIPPED.read_text()
    for shipped, ours in {
        "127.0.0.1:8000": f"127.0.0.1:{service.port}",
        "listen 80;": f"listen 127.0.0.1:{servers.free_port()};",
        "listen 443 ": f"listen 127.0.0.1:{service.proxy_port} ",
        "/etc/ssl/sondeval": str(folder),
        "sondeval.example.org": HOST,
    }.items():
        assert shipped in text
        text = text.replace(shipped, ours)
    certificate = " ".join(re.findall(r"ssl_certificate.*;", text))
    scratch = "".join(
        f"{kind}_temp_path {folder / kind}; "
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    return f"""
        daemon off; master_process off; pid {folder}/pid; events {{}}
        http {{
            access_log off; {scratch}
            {text}
            server {{
                listen 127.0.0.1:{bare_port} ssl; {certificate}
                location / {{
                    proxy_set_header X-Forwarded-Proto https;
                    proxy_pass http://127.0.0.1:{service.port};
                }}
            }}
        }}"""


@contextmanager
def behind_nginx(folder, *options, **settings):
    """The service, whose ``url`` is now the proxy's."""
    nginx, port, bare_port = (
        servers.program("nginx", "/usr/sbin"),
        *(servers.free_port() for _ in "ab"),
    )
    words = "req -x509 -newkey rsa:2048 -nodes -days 2 -keyout privkey.pem -out fullchain.pem"
    subprocess.run(
        [servers.program("openssl"), *words.split(), "-subj", f"/CN={HOST}"],
        cwd=folder,
        check=True,
        capture_output=True,
    )
    with installation(folder / "home") as environment:
        environment |= settings | {
            "SONDEVAL_HOSTS": f"{HOST}:{port},{HOST}:{bare_port}",
            "SONDEVAL_PROXIES": "1",
            "SONDEVAL_SECRET_KEY": secrets.token_hex(32),
        }
        with Service(environment, *options) as service:
            service.proxy_port, service.bare_port = port, bare_port
            service.url = f"https://{HOST}:{port}"
            (folder / "nginx.conf").write_text(_configuration(folder, service, bare_port))
            words = [nginx, "-p", folder, "-c", folder / "nginx.conf", "-e", "stderr"]
            proxy = servers.Process(words, log := folder / "nginx.log")
            try:
                wait_for(lambda: servers.answers(port) or proxy.running.poll() is not None)
                assert proxy.running.poll() is None, log.read_text()
                yield service
            finally:
                proxy.kill()
