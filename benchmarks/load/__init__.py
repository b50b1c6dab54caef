"""The parts of the classroom benchmark. The tests of the server use them too."""
