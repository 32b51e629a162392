"""``make picture``: docs/report.png, the top and a strip of the page of mitdb 202."""

import os
import shlex
import shutil
import sys

from PIL import Image

from eval.lab import ROOT, Lab

_SHORTENED = """<style>
body { margin-top: 12px }
footer, .rate, .notes, #review,
section + section, section > .remark, article + article, .strip + .strip { display: none }
section:has(#episode-1) { display: block }
</style>"""
_FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking "
    "disable-component-update disable-sync hide-scrollbars user-data-dir=browser "
    "window-size=740,1400 screenshot=page.png"
)


def main(work: str) -> None:
    """Write the picture. It needs Chromium, and the record's signals on the WFDB path."""
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if browser is None:
        raise SystemExit("picture: no chromium on PATH")
    lab = Lab(work)
    page = lab.run("afreport mitdb/202 --qrs --reference atr --html -")
    (lab.folder / "page.html").write_text(page + _SHORTENED, encoding="utf-8")
    flags = [f"--{flag}" for flag in _FLAGS.split() + ["no-sandbox"] * (os.geteuid() == 0)]
    lab.run(shlex.join([browser, *flags, (lab.folder / "page.html").as_uri()]))
    picture = Image.open(lab.folder / "page.png").convert("RGB")
    inked = picture.point(lambda value: 255 - value).getbbox() or (0, 0, *picture.size)
    picture = picture.crop((0, 0, picture.width, inked[3] + 16))
    picture.quantize(128, dither=Image.Dither.NONE).save(ROOT / "docs/report.png", optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
