from tieline.core.sample import town


def test_looks(desk):
    desk.press(desk.panel.welcome.sample)
    desk.settle()
    assert desk.panel.tabs.tabText(0) == "控制資料" and desk.panel.devicePixelRatioF() == 2
    desk.photograph("dark")
    paper = town.to_ground(town.parcels()[70, :4].mean(axis=0))
    red, _, blue = desk.shown_at([paper])[0]
    assert red > blue + 15
    desk.session.set_features(desk.session.control.features[:2])
    assert "控制資料不足" in desk.panel.status.text()
