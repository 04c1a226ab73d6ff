"""The command behind `basinfate report`."""

import argparse
import sys
from pathlib import Path

from .report import write_report


def main() -> None:
    parser = argparse.ArgumentParser(prog="basinfate report", description="Write one HTML page about a result.")
    parser.add_argument("result", type=Path)
    parser.add_argument("-o", "--output", type=Path, help="the page; RESULT.html by default")
    parser.add_argument("--figures", type=Path, metavar="DIR", help="also save each figure as PDF and PNG")
    arguments = parser.parse_args()
    try:
        page = write_report(arguments.result, arguments.output, arguments.figures)
    except (OSError, ValueError) as error:
        print(f"basinfate: {error}", file=sys.stderr)
        sys.exit(2)
    print(f"basinfate: wrote {page}", file=sys.stderr)


if __name__ == "__main__":
    main()
