import re

from qgis.PyQt.QtCore import QTranslator

import check_qt6
import translations


def test_every_text_has_a_compiled_translation_with_the_same_placeholders():
    translator, written = QTranslator(), translations.known()
    assert translator.load(str(translations.FILE.with_suffix(".qm")))
    for template in translations.templates():
        compiled = translator.translate("Tieline", template.encode())
        assert compiled and compiled == written[template], template
        assert set(re.findall(r"{\w+}", compiled)) == set(re.findall(r"{\w+}", template))


def test_the_qt6_check_finds_old_spellings_and_passes_new_ones(tmp_path):
    old = "from qgis.PyQt.QtCore import Qt, QVariant\nQt.AlignLeft\ndialog.exec_()\n"
    (tmp_path / "a.py").write_text(old + "Qt.AlignmentFlag.AlignLeft\ndialog.exec()\n")
    assert len(list(check_qt6.findings(tmp_path / "a.py"))) == 3
