"""Build the bundled fonts from a folder of Noto fonts: python -m tools.build_fonts FOLDER

Each is Noto Sans cut down to Latin, Greek and Cyrillic, with the mathematical signs and shapes that
it lacks merged in. Small fonts make a PDF quicker, and one family needs no fallback on any system.
"""

import sys
import tempfile
from pathlib import Path

from fontTools import merge, subset
from fontTools.ttLib import TTFont

from declarisk.builtin import templates

FAMILY = "Declarisk Sans"
STYLES = {"Regular": "Regular", "Bold": "Bold", "Italic": "Italic", "BoldItalic": "Bold Italic"}
SOURCES = ["NotoSans-{style}", "NotoSansMath-Regular", "NotoSansSymbols2-Regular"]
RANGES = (
    "20-17F,218-21B,2BC,2C6-2DD,300-30C,370-3FF,400-4FF,1E9E,2000-20BF,2103,2113,2116,2122,2126,"
    "2150-215E,2190-2195,21D2,21D4,2202-2265,22C5,25A0-25D7,2713,2717"
)


def build(folder: Path, style: str, scratch: Path) -> TTFont:
    wanted, pieces = set(subset.parse_unicodes(RANGES)), []
    for source in SOURCES:
        font = TTFont(folder / f"{source.format(style=style)}.ttf")
        own = wanted & font.getBestCmap().keys()
        wanted -= own
        options = subset.Options(hinting=False, layout_features=["kern", "mark", "ccmp"])
        options.drop_tables += ["MATH", *(["GSUB", "GPOS", "GDEF"] if pieces else [])]
        options.name_IDs, options.notdef_outline = ["*"], True
        cutter = subset.Subsetter(options)
        cutter.populate(unicodes=own)
        cutter.subset(font)
        pieces.append(scratch / f"{len(pieces)}.ttf")
        font.save(pieces[-1])
    merged, first = merge.Merger().merge(pieces), TTFont(pieces[0])
    merged["OS/2"], merged["hhea"].ascent = first["OS/2"], first["hhea"].ascent
    merged["hhea"].descent, merged["hhea"].lineGap = first["hhea"].descent, first["hhea"].lineGap
    full, plain = f"{FAMILY} {STYLES[style]}", f"{FAMILY.replace(' ', '')}-{style}"
    for number, name in {1: FAMILY, 2: STYLES[style], 3: plain, 4: full, 6: plain}.items():
        merged["name"].removeNames(nameID=number)
        merged["name"].setName(name, number, 3, 1, 0x409)
    return merged


if __name__ == "__main__":
    for style in STYLES:
        with tempfile.TemporaryDirectory() as scratch:
            font = build(Path(sys.argv[1]), style, Path(scratch))
            font.save(templates() / "fonts" / f"DeclariskSans-{style}.ttf")
