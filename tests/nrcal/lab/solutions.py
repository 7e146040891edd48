"""The lab's solutions. They stay in the tests, out of the wheel and the site."""

import numpy as np

import nrcal


def pair(sent, received):
    return sent / received


def reference(gains, antenna=0):
    np.fill_diagonal(gains, 1)
    return gains[:, antenna] / gains[antenna]


def all_pairs(gains):
    matrix = np.diag((abs(gains) ** 2).sum(axis=0)) - gains.T.conj() * gains
    return np.linalg.eigh(matrix)[1][:, 0]


def correct(factors):
    return nrcal.Calibration(factors, np.ones(len(factors)))


def curve(levels, factors, drive):
    return np.polyval(np.polyfit(levels, factors.T, 3), drive)


SOLUTIONS = {function.__name__: function for function in (pair, reference, all_pairs, correct, curve)}
