"""Install from a wheel and from a git URL, each outside the checkout, and run the main job.

python .ci/install_test.py [PYTHON]
"""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import urllib.request
from http.cookiejar import CookieJar
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(*words: object) -> str:
    return subprocess.check_output(list(map(str, words)), text=True)


def check_assess(programs: Path) -> None:
    write = "import pathlib, sondeval.simulation.sodankyla as s"
    write += ", sondeval.formats.sondes.sounding_table as t"
    run(
        programs / "python",
        "-c",
        f"{write}; t.write_sounding_table(s.truth(), pathlib.Path('a.csv'))",
    )
    run(
        programs / "sondeval",
        "simulate",
        "a.csv",
        "--zenith=20",
        "--skin-temperature=290",
        "-o=b.csv",
    )
    files = ("--sounding=a.csv", "--spectrum=b.csv", "--plot=evidence.png")
    assert (
        json.loads(run(programs / "sondeval", "assess", "--json", *files))["decision"] == "accept"
    )


def check_demo(programs: Path) -> None:
    words = [str(programs / "sondeval"), "serve", "--demo", "--port=0"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as service:
        try:
            assert service.stdout
            banner = "".join(service.stdout.readline() for _ in range(6))
            url, password = re.findall(r"(http://\S+)/.*Password: +(\w+)", banner, re.DOTALL)[0]
            check_pages(url, password)
        finally:
            service.send_signal(signal.SIGINT)
    assert service.returncode == 0


def check_pages(url: str, password: str) -> None:
    cookies, direct = (
        urllib.request.HTTPCookieProcessor(CookieJar()),
        urllib.request.ProxyHandler({}),
    )
    browser = urllib.request.build_opener(cookies, direct)

    def get(path: str, form: str | None = None) -> str:
        return browser.open(url + path, form.encode() if form else None).read().decode()

    token = re.findall(r'csrfmiddlewaretoken" value="(\w+)', get("/accounts/login/"))[0]
    get("/accounts/login/", f"csrfmiddlewaretoken={token}&username=admin&password={password}")
    for _ in range(240):
        decisions = sorted(
            str(one["decision"]) for one in json.loads(get("/api/v1/matchups/"))["results"]
        )
        if decisions == ["accept", "accept", "reject", "reject", "reject"]:
            break
        time.sleep(1)
    else:
        raise AssertionError(decisions)
    for page in ("/", "/matchups/1/", "/uploads/", "/admin/", "/api/docs/"):
        assets = re.findall(r'"(/static/[^"]+)"', get(page))
        assert assets, page
        assert all(map(get, assets))
    assert "sondeval manual" in get("/docs/")
    assert 'id="sondeval.assess"' in get("/docs/reference/library.html")
    assert all(get(f"/docs/{name}") for name in ("manual.css", "search/main.js", "flight.csv"))


def main(python: str) -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process compiles all it imports
    for way in ("wheel", "git"):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            os.environ["SONDEVAL_HOME"] = str(Path(folder, "home"))
            run(python, "-m", "venv", "env")
            programs, source = Path(folder, "env/bin"), f"git+{ROOT.as_uri()}"
            pip = (programs / "pip", "--quiet", "--disable-pip-version-check")
            if way == "wheel":
                run(*pip, "wheel", "--no-deps", ROOT)
                source = str(next(Path(folder).glob("*.whl")))
            run(*pip, "install", "--no-compile", "--constraint", ROOT / "requirements.txt", source)
            check_assess(programs)
            check_demo(programs)
            print(
                f"{run(programs / 'python', '--version').strip()}, from {way}: the main job runs."
            )


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else sys.executable)
