// Prints seconds a member and the mean final z for Boost.odeint: dopri5, then Fehlberg 7(8).
#include "workload.h"
#include <array>
#include <boost/numeric/odeint.hpp>

using namespace boost::numeric::odeint;
using State = std::array<double, 3>;

template <class Stepper> void time_members(long members)
{
    srand48(0);
    double p[PARAMETERS], z = 0, began = now();
    for (long i = 0; i < members; i++) {
        State y;
        draw(p, y.data());
        integrate_adaptive(
            make_controlled<Stepper>(TOLERANCE, 0.),
            [&](const State &y, State &f, double) { rates(y.data(), p, f.data()); }, y, 0., T_END, .01);
        z += exp(y[2]);
    }
    printf("%g %g\n", (now() - began) / members, z / members);
}

int main(int, char **argv)
{
    time_members<runge_kutta_dopri5<State>>(atol(argv[1]));
    time_members<runge_kutta_fehlberg78<State>>(atol(argv[1]));
}
