"""Install micromamba from conda-forge into the folder named on the command line."""

import asyncio
import sys

import rattler


async def fetch(folder: str) -> None:
    found = await rattler.solve(
        ["conda-forge"], ["micromamba"], virtual_packages=rattler.VirtualPackage.detect()
    )
    await rattler.install(found, folder)


if __name__ == "__main__":
    asyncio.run(fetch(sys.argv[1]))
