"""Remake a study in reports/studies/, or the pictures in docs/images/. See reports/README.md."""

import argparse
import io
import json
import shutil
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
STUDIES = {
    "british-american": "reports.british_american",
    "korea": "reports.korea",
    "premium-cut": "reports.premium_cut",
}


class Picture(NamedTuple):
    name: str
    file: str  # an HTML file that is there once the page's commands have run
    section: str | None = None  # a heading; without one, the picture is the top of the file
    height: int = 1160


PICTURES = {
    "docs/guides/levy-officer.md": [Picture("board.png", "board.html", height=680)],
    "docs/guides/analyst.md": [
        Picture("comparison.png", "comparison.html", height=1085),
        Picture("responses.png", "responses.html", "How sponsors respond"),
        Picture("winners-and-losers.png", "comparison.html", "Winners and losers"),
    ],
    "docs/guides/risk-officer.md": [Picture("solvency.png", "paper.html", height=900)],
    "docs/guides/plan.md": [Picture("plan-check.png", "check/synthetic-1.html", height=1090)],
    "reports/README.md": [Picture("statement.png", "reports/examples/statement.html")],
}


def pictures(out: Path) -> None:
    """Run each guide's commands, and photograph what they write."""
    from PIL import Image, ImageOps
    from playwright.sync_api import sync_playwright

    from docs.generate import run_examples

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    out.mkdir(parents=True, exist_ok=True)
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page()
        for guide, wanted in PICTURES.items():
            with TemporaryDirectory() as folder:
                run_examples(ROOT / guide, Path(folder))
                for picture in wanted:
                    tab.set_viewport_size({"width": 900, "height": picture.height})
                    tab.goto(Path(folder, picture.file).as_uri())
                    heading = f'section:has(> h2:text-is("{picture.section}"))'
                    shot = (tab.locator(heading) if picture.section else tab).screenshot()
                    image = Image.open(io.BytesIO(shot)).convert("RGB")
                    image = ImageOps.expand(image, 24 if picture.section else 0, "white")
                    # A palette keeps the file small.
                    image = image.quantize(256, Image.Quantize.MAXCOVERAGE)
                    image.save(out / picture.name, optimize=True)


def study(name: str, plans: Path | None, scenarios: int | None, out: Path) -> None:
    """Beside the page goes the fingerprint by which a test knows that it is current."""
    from guarantee.reporting.kit.page import save_report

    module = import_module(STUDIES[name])
    save_report(out, module.worded(module.findings(plans, scenarios or module.SCENARIOS)))
    fingerprint = json.dumps(module.fingerprint(plans), indent=2)
    out.with_suffix(".json").write_text(f"{fingerprint}\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=[*STUDIES, "pictures"])
    parser.add_argument(
        "plans", nargs="?", type=Path, help="the Form 5500 file for 2023, or a Korean registry"
    )
    parser.add_argument("--scenarios", type=int, help="fewer, for a draft")
    parser.add_argument("--out", type=Path)
    given = parser.parse_args()
    if given.plans is None and given.study not in ("korea", "pictures"):
        parser.error("this study needs the file of filings")
    if given.plans and not given.plans.is_file():
        parser.error(f"there is no file {given.plans}")
    if given.study == "pictures":
        out = given.out or ROOT / "docs" / "images"
        pictures(out)
    else:
        out = given.out or Path(__file__).with_name("studies") / f"{given.study}.html"
        study(given.study, given.plans, given.scenarios, out)
    print(f"Wrote {out}")


if __name__ == "__main__":
    main()
