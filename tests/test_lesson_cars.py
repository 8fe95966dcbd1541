"""Every number and claim in lesson 5, checked through its own controls."""

import pytest
from test_lessons import NOTEBOOKS, cells, shown

HEIGHT = "Height above the background"
TALLEST = "Tallest at 500–1700 cm⁻¹"


@pytest.mark.parametrize(
    ("text", "name", "label", "values"),
    [
        ("9.1", "background", "CARS peak − Raman peak, cm⁻¹", {"level": 1}),
        ("0.04", "background", HEIGHT, {}),
        ("0.16", "background", HEIGHT, {"strength": 0.4}),
        ("0.051", "background", HEIGHT, {"strength": 0.05, "level": 1}),
        ("0.11", "background", HEIGHT, {"strength": 0.1, "level": 1}),
        ("0.54", "measurement", "DHT at 3400 cm⁻¹", {}),
        ("0.23", "measurement", "DHT at 3400 cm⁻¹", {"end": 3600}),
        ("0.67", "measurement", "DHT-Pad at 3400 cm⁻¹", {}),
        ("0.76", "measurement", "DHT-Pad at 3400 cm⁻¹", {"end": 3600}),
        ("0.71", "measurement", "LeDHT network at 3400 cm⁻¹", {}),
        ("0.71", "measurement", "LeDHT network at 3400 cm⁻¹", {"end": 3600}),
        ("0.64", "measurement", "LeDHT network at 3400 cm⁻¹", {"end": 3450}),
        ("0.7", "no_reference", "Height at 3400 cm⁻¹", {}),
        ("0.72", "no_reference", "Height at 3400 cm⁻¹", {"glass": False}),
        ("0.04", "no_reference", "Its error bar, 2σ", {}),
        ("0.26", "no_reference", "Its error bar, 2σ", {"glass": False}),
        ("0.0052", "no_reference", TALLEST, {"blank": True}),
        ("0.13", "no_reference", TALLEST, {"blank": True, "glass": False}),
    ],
)
def test_a_quoted_figure_is_what_the_student_sees(text, name, label, values):
    assert f"{abs(shown(name, label, **values)):.2g}" == text
    assert text in cells(NOTEBOOKS[4], "markdown")


def test_claims():
    def error(method="LeDHT network", **values):
        return shown("retrieval", f"{method} error", **values)

    weak = [shown("background", HEIGHT, strength=0.05, level=level) for level in (0, 1)]
    assert weak[1] / weak[0] == pytest.approx(20, rel=0.05)
    for method in ("LeDHT network", "DHT-Pad"):
        assert error(method, error=0.3) > 100 * error(method)
        assert error(method, error=0.3) > 10 * error(method, error=0.3, correct=True)
    assert 3 < error(correct=True) / error() < 5
    assert 7 < error("DHT-Pad", correct=True) / error("DHT-Pad") < 9
