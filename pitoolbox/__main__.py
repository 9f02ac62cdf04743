"""``python -m pitoolbox``."""

from pitoolbox.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
