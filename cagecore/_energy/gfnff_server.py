"""The process in which GFN-FF runs, so that Fortran can neither end its caller nor write to its output.

It is run as a script, and answers pickled requests on its standard input until that closes. A request is
(keywords for a new calculator or None, atomic numbers, coordinates in bohr).
"""

import os
import pickle
import time


def _serve() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    calculator = None
    while requests.peek(1):
        keywords, numbers, xyz = pickle.load(requests)
        try:
            from gfnff import GFNFFCalculator

            if keywords is not None:
                calculator = GFNFFCalculator(numbers, xyz, **keywords)
            assert calculator is not None
            answer = (*calculator.singlepoint(numbers, xyz)[:2], calculator.charges())
        except Exception as error:
            answer = str(error)  # type: ignore[assignment]
        pickle.dump((answer, time.process_time()), answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()


if __name__ == "__main__":
    _serve()
