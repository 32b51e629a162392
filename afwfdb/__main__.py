"""``python -m afwfdb`` lists the commands, and ``python -m afwfdb COMMAND`` runs one."""

from afwfdb.cli.overview import main

if __name__ == "__main__":
    raise SystemExit(main())
