"""The jupyter-book command, with forked kernels."""

from jupyter_book.cli.main import main

from . import fork_kernels

if __name__ == "__main__":
    fork_kernels()
    main()
