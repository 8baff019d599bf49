"""Pages in real Chromium."""

import html
import json
import os
import re
from pathlib import Path

from support.builds import tool
from support.programs import lacking, spawn


def result_in_chromium(path):
    """The JSON that a page's script puts in `#result`. The browser can look up no host."""
    options = [
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
        "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files",
        f"--user-data-dir={Path('profile').absolute()}", "--dump-dom",
        "--virtual-time-budget=20000",
    ]  # fmt: skip
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--no-sandbox")
    page = spawn(tool("chromium"), *options, Path(path).absolute().as_uri(), timeout=120).text
    return json.loads(html.unescape(re.search(r'id="result"[^>]*>(.*?)</pre>', page)[1]))


def axe_core():
    """The script of the npm package, which Node finds through $NODE_PATH."""
    found = spawn(tool("node"), "--print", "require.resolve('axe-core/axe.min.js')")
    return lacking("axe-core") if found.status else Path(found.text.strip())
