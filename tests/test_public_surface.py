from public_surface import released, surface


def test_nothing_that_was_released_is_gone_and_what_is_new_is_listed():
    now = surface()
    assert sorted(released() - now) == [], "programs rely on these"
    assert sorted(now - released()) == [], (
        "if these are meant to be public, run python tests/public_surface.py"
    )
