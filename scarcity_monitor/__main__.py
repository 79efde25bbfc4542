import sys

from scarcity_monitor.cli import main

if __name__ == "__main__":
    sys.exit(main())
