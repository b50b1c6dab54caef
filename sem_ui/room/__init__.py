"""The room: a class's phones vote, draw samples and trade, and the projector shows what they did.

The rules are in the engine's `teaching.room`. rooms.py holds all the state, an activity turns its part into views,
and sockets.py sends each browser its whole view whenever that changes. Only projector.py runs in a Streamlit session.
"""
