// Boost.odeint with the stepper that -DSTEPPER names.
#include "loop.h"

#include <algorithm>
#include <array>
#include <boost/numeric/odeint.hpp>

using namespace boost::numeric::odeint;
using State = std::array<double, STATES>;

static int solve(double *parameters, double *u, double tolerance)
{
    State state;
    std::copy(u, u + STATES, state.begin());
    integrate_adaptive(
        make_controlled<STEPPER<State>>(tolerance, RELATIVE * tolerance),
        [&](const State &y, State &f, double) { rates(y.data(), parameters, f.data()); }, state, 0., T_END,
        0.01);
    std::copy(state.begin(), state.end(), u);
    return 0;
}

int main(int argc, char **argv)
{
    return argc == 5 ? run_loop(argv, solve) : 2;
}
