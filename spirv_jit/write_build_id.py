"""Writes the C++ file that defines build_id(): a hash of the compiler's sources, the shader ABI and LLVM's version.

Usage: write_build_id.py OUTPUT DEPFILE LLVM_VERSION ABI_HEADER...
"""

import hashlib
import sys
from pathlib import Path


def main() -> None:
    output, depfile, llvm_version, *abi_headers = sys.argv[1:]
    folder = Path(__file__).parent
    sources = [*sorted(path for path in folder.rglob("*") if path.suffix in {".cpp", ".h"}), *map(Path, abi_headers)]
    digest = hashlib.sha256(llvm_version.encode())
    for source in sources:
        digest.update(hashlib.sha256(source.read_bytes()).digest())
    Path(output).write_text(
        '#include "spirv_jit/compile.h"\n\n'
        f"uint64_t tuff::spirv_jit::build_id() {{ return 0x{digest.hexdigest()[:16]}U; }}\n"
    )
    Path(depfile).write_text(f"{output}: " + " ".join(str(source).replace(" ", "\\ ") for source in sources) + "\n")


if __name__ == "__main__":
    main()
