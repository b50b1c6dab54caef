"""Vote: a ballot, its split, perhaps a second ballot after discussion, and then the answer."""

from sem_engine.teaching.room import Question, robot_votes, tally
from sem_ui.room import pictures
from sem_ui.room.activity import Action, Activity, Crowd, View, secret_seed, whole_answer


class Vote(Activity):
    def __init__(self, question: Question, link: str) -> None:
        self._question, self._link, self._seed = question, link, secret_seed()
        self._ballots: list[dict[int, int]] = []
        self._answered = False
        self._open()

    def answer(self, seat: int, value: object) -> None:
        self._ballots[-1][seat] = whole_answer(value, 0, len(self._question.choices) - 1)

    def actions(self, crowd: Crowd) -> dict[str, Action]:
        if self.turn:
            return {"reveal": Action("Reveal the split", self._close, main=True)}
        first = len(self._ballots) == 1 and not self._answered
        again = {"again": Action("Discuss, and vote again", self._open, main=True)} if first else {}
        return again | {"answer": Action("Play the answer", self._tell, main=not first)}

    def phone(self, seat: int) -> View:
        question = self._question
        cast = [ballot.get(seat) for ballot in self._ballots]
        view = self._wording() | {"mine": cast[-1], "earlier": cast[0] if len(cast) > 1 else None}
        if self._answered:
            view |= {"answer": question.answer, "reasons": question.reasons}
        return view

    def screen(self, crowd: Crowd) -> View:
        view = self._wording() | crowd.progress(self._ballots[-1], "voted") | {"link": self._link}
        if not self.turn:
            question = self._question
            splits = [
                (
                    tally(question, ballot.values()),
                    tally(question, robot_votes(question, self._seed, number, crowd.robots)),
                )
                for number, ballot in enumerate(self._ballots)
            ]
            view |= pictures.vote_bars(splits, question.answer if self._answered else None)
        if self._answered:
            view["answer"] = self._question.answer
        return view

    def _wording(self) -> View:
        question = self._question
        return {
            "label": "Second vote" if len(self._ballots) > 1 else "Vote",
            "title": question.text,
            "setup": question.setup,
            "choices": question.choices,
        }

    def _open(self) -> None:
        self._ballots.append({})
        self.ask()

    def _close(self) -> None:
        self.turn = None

    def _tell(self) -> None:
        self._answered = True
