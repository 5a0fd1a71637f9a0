"""The `genbayes` command, which is the npm package's."""

import os
import subprocess
import sys

from ._host import node_command


def main() -> None:
    command = [*node_command("cli.js"), *sys.argv[1:]]
    if sys.platform == "win32":  # which has no exec
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
