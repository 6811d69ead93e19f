"""The machine code on an A100 of the usual kernels: single precision, no weights, sliced rows."""

import os
import re

from support import ROOT, Case, main

NVCC = os.environ.get("CUDACXX", "")
TOOLS = next(ROOT.glob(".venv/lib/*/site-packages/nvidia/*/bin"), None)
KERNEL = "productIf9no_weightLi32ELi1E"


class Sass(Case):
    def dump(self, option, file="product.cu", kernel=KERNEL):
        source = ROOT / "kernels/cuda" / file
        self.execute(NVCC, "-cubin", "-arch=sm_80", "-O3", "-std=c++17", "-I", ROOT, source, "-o", "k.cubin")
        text = self.execute(
            TOOLS / "cuobjdump", option, "k.cubin", env={"PATH": f"{TOOLS}:{os.environ['PATH']}"}
        ).stdout
        return next(part for part in text.split("Function") if kernel in part)

    def loops(self, *where):
        code = {int(at, 16): text for at, text in re.findall(r"/\*(\w{4})\*/ +([^;]+);", self.dump("-sass", *where))}
        jumps = [(int(jump[1], 16), at) for at, text in code.items() if (jump := re.search(r"BRA 0x(\w+)", text))]
        return [[code[at] for at in code if first <= at <= last] for first, last in jumps if first < last]

    def test_it_has_few_registers_and_no_spills(self):
        usage = dict(re.findall(r"(\w+):(\d+)", self.dump("-res-usage")))
        print("registers:", usage["REG"])
        self.assertLessEqual(int(usage["REG"]), 32)
        self.assertEqual((usage["STACK"], usage["LOCAL"]), ("0", "0"))

    def test_its_inner_loop_is_short_and_has_four_gathers_in_flight(self):
        loops = self.loops()
        loop = min((loop for loop in loops if any("FADD" in text for text in loop)), key=len)
        gathers = [at for at, text in enumerate(loop) if "LDG.E.CONSTANT" in text]
        first_sum = next(at for at, text in enumerate(loop) if "FADD" in text)
        print("instructions:", len(loop), "gathers:", len(gathers))
        self.assertGreaterEqual(sum(at < first_sum for at in gathers), 4)
        self.assertLessEqual(len(loop) * 4 / len(gathers), 40)

    def test_laying_out_takes_few_instructions_an_arc(self):
        arcs_a_row, arcs_a_search, search_steps = 16, 32, 17
        loops = sorted(self.loops("building.cu", "place_by_arcILb0"), key=len)
        search = loops[0]
        arc, row = [loop for loop in loops if any("STG" in text for text in loop)][:2]
        each = len(arc) + (len(row) - len(arc) - len(search)) / arcs_a_row + len(search) * search_steps / arcs_a_search
        print("instructions an arc:", each)
        self.assertLessEqual(each, 60)


main(None if NVCC and TOOLS else "it needs nvcc, and the disassembler that `make test-all` installs")
