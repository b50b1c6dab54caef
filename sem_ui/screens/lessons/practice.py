"""Draw the practice questions. A seed reproduces each one."""

import secrets

import streamlit as st

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.formatting import number
from sem_engine.model import market_of
from sem_engine.teaching.practice import ANSWERS, MOST_SEED, MarketQuestion, market_question, system_question
from sem_engine.teaching.room import Question, multiple_choice
from sem_engine.teaching.working import explain
from sem_ui import widgets
from sem_ui.charts.frame import axis, figure
from sem_ui.charts.market import market_figure
from sem_ui.charts.points import cloud
from sem_ui.room.projector import offer_vote
from sem_ui.screens.lessons import pieces, session
from sem_ui.screens.lessons.link import Place
from sem_ui.screens.lessons.progress import Progress, record
from sem_ui.session.binding import bound
from sem_ui.session.systems import invented_work
from sem_ui.session.work import Settings, Work
from sem_ui.widgets.download import download
from sem_ui.widgets.rank import working
from sem_ui.widgets.verdict import verdict


def identify(place: Place) -> None:
    question, done = system_question(place.number), record().of(place)
    model, worked = question.model, explain(question.model, question.label)
    title = f"Is the {question.label} equation identified?"
    roles = (
        f"{listed(sorted(map(str, model.structure.endogenous)))} are determined together (endogenous), "
        "and every x comes from outside."
    )
    setup = (roles, *pieces.equations_in_words(model))
    vote = Question(title, tuple(ANSWERS.values()), list(ANSWERS).index(question.answer), setup)
    if offer_vote(vote, place.query):
        done.committed = True
    words, exhibit = pieces.two_columns("lesson_question")
    with words:
        _seed(place)
        st.header(title, anchor=False)
        pieces.paragraph(f"{roles} Check the order condition, then the rank condition.")
        _answers(question.answer, done)
        if done.committed:
            pieces.judgement(done.right, ANSWERS[question.answer], corrected=True)
            with st.container(key="identify_verdict", gap="xsmall"):
                verdict(worked)
            session.offer_to_open("identify", lambda: invented_work(model))
        _score(place)
    with exhibit:
        pieces.equations(model)
        if done.committed:
            with st.container(key="lesson_working"):
                working(worked)


def _answers(right: str, done: Progress) -> None:
    """They stay where they are once one is chosen."""
    with st.container(key="lesson_choices", gap="xsmall"):
        for index, (key, text) in enumerate(ANSWERS.items()):
            st.button(
                text,
                key=f"practice_choice_{index}",
                type="primary" if index == done.guess else "secondary",
                on_click=done.answer,
                args=(index, key == right),
                disabled=done.committed,
                width="stretch",
                wrap=True,
            )


def estimate(place: Place) -> None:
    question, done = market_question(place.number), record().of(place)
    if offer_vote(multiple_choice(question), place.query) and not done.explained:
        _give_up(done)
    words, exhibit = pieces.two_columns()
    with words:
        _seed(place)
        st.header(f"The market for {question.story.good}", anchor=False)
        _ask(question, place, done)
        if done.explained:
            pieces.judgement(None if done.guess is None else True, question.marked(question.answer)[1])
            for part in question.worked():
                pieces.paragraph(part)
        _score(place)
    with exhibit:
        _market(question, done.explained)
        with st.container(horizontal=True, vertical_alignment="center"):
            download("Data as CSV", question.csv, f"market_{place.number}.csv", "text/csv", "practice_data")
            page = "estimate" if done.explained else "build"
            session.offer_to_open(page, lambda: _work(question, place.number, done.explained))
        with st.expander("Reduced forms, to solve by hand"):
            forms = question.reduced_forms.T
            rows = ([name, *map(number, row)] for name, *row in forms.itertuples())
            widgets.table(["Effect of", *(f"on {name}" for name in forms.columns)], rows, "Reduced forms")


def _ask(question: MarketQuestion, place: Place, done: Progress) -> None:
    def check() -> None:
        if (guess := st.session_state[key]) is not None:
            done.explained = question.marked(guess)[0]
            done.answer(guess, done.explained)

    key = f"practice_answer_{place.number}"
    pieces.paragraph(question.text)
    with (
        st.form(f"practice_{place.number}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.number_input("Your estimate", -1e6, 1e6, None, 0.01, "%.3f", key=key, disabled=done.explained)
        st.form_submit_button("Check", type="primary", on_click=check, disabled=done.explained)
    if done.explained:
        return
    if done.guess is not None:
        pieces.judgement(*question.marked(done.guess))
    st.button("Show the working", type="tertiary", on_click=_give_up, args=(done,))


def _market(question: MarketQuestion, solved: bool) -> None:
    frame, market = question.frame, market_of(question.model)
    if solved and market:
        chart = market_figure(question.fits, market, question.truth)
        alt = "The data, with the true curves and those that OLS and 2SLS estimate."
    else:
        points = cloud(frame["quantity"].to_numpy(), frame["price"].to_numpy())
        chart = figure([points], 450, xaxis=axis("quantity"), yaxis=axis("price"), showlegend=False)
        alt = f"Price against quantity in {len(frame)} periods."
    widgets.chart(chart, alt, "practice")


def _work(question: MarketQuestion, seed: int, solved: bool) -> Work:
    """Before the answer, the student gets the data with a model that is still to be written."""
    table, name = sem.Table(question.frame.copy()), f"Practice market {seed}"
    if solved:
        return Work(question.model, table, name, truth=question.truth, settings=Settings(("ols", "2sls")))
    return Work(
        sem.parse_model("demand: quantity ~ price\nsupply: quantity ~ price\nendogenous: price"), table, name
    )


def _seed(place: Place) -> None:
    def go(seed: int | None) -> None:
        session.go(place if seed is None else Place(place.key, seed))

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.number_input("Seed", 0, MOST_SEED, **bound("practice_seed", place.number, go))
        st.button(
            "New question", icon=":material/casino:", on_click=lambda: go(secrets.randbelow(MOST_SEED + 1))
        )


def _score(place: Place) -> None:
    right, tried = record().score(place.key)
    if tried:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f"Right at the first try: {right} of {tried}.", width="content")
            st.button("Reset", type="tertiary", on_click=record().forget, args=(place.key,))


def _give_up(done: Progress) -> None:
    done.answer(None, False)
    done.explained = True
