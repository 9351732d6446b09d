"""Steps that the tests of the study pages share."""


def settle(page, study):
    """Let the search end, and draw the page as its progress bar would."""
    run = page.session_state[f"run.{study}"]
    if job := run.job:
        assert job.wait(180)
    assert not page.run().exception
    return run.result


def visit(page, name):
    assert not page.switch_page(f"../pages/{name}.py").run().exception
    return page


def finish_background_job(page, key):
    page.button(key=f"{key}.begin").click().run()
    asked = page.session_state[key]
    assert asked.job.wait(180)
    assert not page.run().exception
    return asked.value


def words(page):
    return " ".join(element.value for element in page.markdown).replace("\\", "")


def table_with(page, column):
    return next(table.value for table in page.dataframe if column in table.value)
