"""What each task tells the student, in Markdown. A paragraph is one line."""

PAIR = (
    "A base station learns the uplink channel from its users' pilots, and uses it for the downlink. The air is the "
    "same in both directions, but the radios are not: antenna $m$ transmits with a complex gain $t_m$ and receives "
    "with another, $r_m$. Calibration finds each antenna's *factor* $f_m = t_m / r_m$.",
    "Your antenna $a$ and another antenna $b$ send each other a pilot, through the same unknown channel $h$. Apart "
    "from a little noise, they measure two complex numbers:",
    "- `sent` $= t_a h r_b$ is what the other antenna heard from yours.\n"
    "- `received` $= t_b h r_a$ is what your antenna heard from the other.",
    "Return the complex number $f_a / f_b$, which is your antenna's factor relative to the other's. Combine the two "
    "measurements so that $h$ cancels.",
)
REFERENCE = (
    "An array has $M = 36$ antennas. Each sends a pilot in turn, while the others listen. The complex array `gains` "
    "has the shape (M, M), and `gains[m, i]` is what antenna $i$ heard from antenna $m$. Apart from a little noise, "
    "it is",
    "$$g_{mi} = t_m h_{mi} r_i .$$",
    "Here $t$ and $r$ are the transmit and receive gains, and the channel is the same both ways: $h_{mi} = h_{im}$.",
    "Take antenna 0 as the reference, and find every antenna's factor $f_m = t_m / r_m$ relative to it, as you did for "
    "two antennas. No antenna hears itself, so the diagonal of `gains` is 0, and the reference needs a value from you.",
    "Return the $M$ factors as a complex array. A complex constant that is common to all factors does not matter, "
    "because it does not change the shape of a beam.",
)
ALL_PAIRS = (
    "The 36 antennas form a panel of 6 by 6, in which the far links are so faint that noise spoils any one reference. "
    "As before, `gains[m, i]` is $g_{mi} = t_m h_{mi} r_i$ plus noise, and the diagonal is 0.",
    "Without noise, every pair of antennas obeys $f_m g_{im} = f_i g_{mi}$, where $f_m = t_m / r_m$. With noise, "
    "*least squares* seeks the factors that come closest to all these equations, by minimising",
    r"$$J(f) = \sum_{m < i} |f_m g_{im} - f_i g_{mi}|^2 .$$",
    "Faint links add little to this sum, so their noise does little harm. Multiplied out, the sum is $J = f^H A f$, "
    "where the Hermitian matrix $A$ has the shape (M, M) and the entries",
    r"$$A_{mm} = \sum_i |g_{im}|^2, \qquad A_{mi} = -g_{im}^* \, g_{mi} \quad (m \ne i).$$",
    r"The star is the complex conjugate. To rule out $f = 0$, require $\|f\| = 1$. The minimum is then the eigenvector "
    "of $A$ with the smallest eigenvalue. `np.linalg.eigh` returns the eigenvalues in rising order, and a matrix with "
    "the eigenvectors as its columns.",
    "Return the $M$ factors as a complex array. A common complex constant does not matter.",
)
CORRECT = (
    "The complex array `factors` holds the factors $f_m = t_m / r_m$ of $M = 36$ antennas. Use them to repair the "
    "downlink.",
    "Let $h_m$ be the air between antenna $m$ and a user. The base station's uplink estimate is $r_m h_m$, but the "
    "downlink channel is $t_m h_m$. The zero-forcing precoder inverts the estimate, so its nulls miss the users. You "
    "can act in two places, each with a complex array of the shape (M,):",
    "- `channel_weights` multiply each antenna's uplink estimate, *before* the precoder inverts it.\n"
    "- `coefficients` multiply each antenna's signal, *after* the precoder. If they ask for more than the total "
    "power, they are scaled down together.",
    "Either make the estimate equal the downlink channel, or make the downlink channel, with the coefficients in it, "
    "equal the estimate. Fill the other array with ones.",
    "Return `nrcal.Calibration(channel_weights, coefficients)`. Then try the other place, and compare the rates.",
)
CURVE = (
    "An amplifier compresses: its gain falls as its *drive*, the rms amplitude at its input, rises. So an antenna's "
    "factor is a curve $f_m(x)$ of the drive $x$, and each antenna has its own curve. The $M = 36$ antennas have been "
    "calibrated with pilots at $N = 8$ drives. Their amplifiers are now small, so distortion lowers every rate.",
    "- `levels`, of the shape (N,), holds the pilots' drives in rising order.\n"
    "- `factors`, complex and of the shape (M, N), holds $f_m$ at each level, with a little noise.\n"
    "- `drive`, of the shape (M,), holds the drive that each antenna gets when the array sends data.",
    "For each antenna, fit a polynomial of degree 3 to its factors over the levels, by least squares. Evaluate it at "
    "that antenna's own drive. `np.polyfit` and `np.polyval` accept complex values.",
    "Return these $M$ factors as a complex array. A common complex constant does not matter.",
)
