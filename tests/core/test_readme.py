import math
import re
from pathlib import Path

import crmlib
from crmlib.report import comparison

README = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")


def test_the_example_prints_two_readable_tables(capsys):
    (example,) = re.findall(r"```python\n(.*?)```", README, re.DOTALL)
    exec(example, {})
    printed = capsys.readouterr().out
    assert re.search(r"Capacity payment \(€/MWh\) +0 +[\d.]+ ± [\d.]+ +0", printed)
    assert re.search(r"Penalty +Optimal contract +First best", printed)
    assert re.search(r"bill \(€/MWh\)( +[\d.]+ ± [\d.]+){3}", printed)
    assert not re.search(r"\de[+-]\d|\.\.\.|…|\bnan\b", printed)
    assert max(map(len, printed.splitlines())) <= 100


def test_the_headline_figures_are_what_the_library_gives(french, study):
    price_takers = crmlib.compare_policies(french.replace(firms=math.inf))
    tables = re.findall(r"\| \| Without a contract.*\n\|-.*\n((?:\|.*\n)+)", README)
    for table, one in zip(tables, (study, price_takers), strict=True):
        for line in table.splitlines():
            label, *cells = (
                cell.partition(" (")[0] if n else cell for n, cell in enumerate(line[2:-2].split(" | "))
            )
            assert cells == comparison(one).loc[label].tolist()[: len(cells)]
