"""Practice questions, each made from a seed. Links hold only the seed, so a generator must keep its draws."""

MOST_SEED = 999_999
