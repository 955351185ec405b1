"""Draw docs/pages.png, some pages of the flagship's report: python -m tools.readme_picture"""

import tempfile
from pathlib import Path

import pdfplumber
from PIL import Image

import declarisk

ROOT = Path(__file__).resolve().parent.parent
SHOWN = [
    "SAFETY DECLARATION",
    "Main results",
    "Fault tree of A-1",
    "Cumulative F-N diagram (deaths",
    "Site plan with the contours",
]
GAP = 10

if __name__ == "__main__":
    project = declarisk.load(ROOT / "sample_projects" / "ammonia_terminal.xlsx")
    with tempfile.TemporaryDirectory() as folder:
        declarisk.report(declarisk.evaluate(project), path := Path(folder) / "report.pdf")
        with pdfplumber.open(path) as pdf:
            texts = [page.extract_text() for page in pdf.pages]
            numbers = [
                next(at for at, text in enumerate(texts) if words in text) for words in SHOWN
            ]
            pages = [pdf.pages[at].to_image(48, antialias=True).original for at in numbers]
    width, height = pages[0].size
    strip = Image.new("RGB", ((width + GAP) * len(pages) + GAP, height + 2 * GAP), "#c9ced6")
    for at, page in enumerate(pages):
        strip.paste(page, (GAP + at * (width + GAP), GAP))
    strip.save(ROOT / "docs" / "pages.png", optimize=True)
