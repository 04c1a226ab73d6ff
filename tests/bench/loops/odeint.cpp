// Boost.odeint with the stepper that -DSTEPPER names.
#include "loop.h"

#include <algorithm>
#include <array>
#include <boost/numeric/odeint.hpp>

using namespace boost::numeric::odeint;
using State = std::array<double, STATES>;

// Dormand and Prince's pair keeps its last rate, which a pulse outdates.
template <class Stepper> static auto forget(Stepper &stepper, int) -> decltype(stepper.reset())
{
    stepper.reset();
}

template <class Stepper> static void forget(Stepper &, long)
{
}

// The step size is carried from one period to the next, as integrate_adaptive would not do.
static int solve(double *parameters, double *u, double tolerance)
{
    State state;
    std::copy(u, u + STATES, state.begin());
    auto stepper = make_controlled<STEPPER<State>>(tolerance, RELATIVE * tolerance);
    const auto system = [&](const State &y, State &f, double) { rates(y.data(), parameters, f.data()); };
    double size = 0.01;
    for (long period = 0; period < lround(T_END / PERIOD); period++) {
        for (double t = 0; t < PERIOD * (1 - 1e-15);) {
            const bool cut = size > PERIOD - t;
            double step = cut ? PERIOD - t : size;
            if (stepper.try_step(system, state, t, step) == fail || !cut) size = step;
        }
        pulse(state.data(), parameters);
        forget(stepper, 0);
    }
    std::copy(state.begin(), state.end(), u);
    return 0;
}

int main(int argc, char **argv)
{
    return argc == 5 ? run_loop(argv, solve) : 2;
}
