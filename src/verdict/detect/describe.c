#include "verdict/detect/describe.h"

#include "integrate/device/interface.h"

/* An angle rotates if its range is within these radians of a turn; a closed cycle is short by its error. */
static const double turn_shortfall = 1e-3;

void bf_describe_kept(bf_outcome *o, const bf_field *field, int i, bf_state_summary s)
{
    o->min[i] = bf_field_x(field, i, s.low);
    o->max[i] = bf_field_x(field, i, s.high);
    o->mean[i] = s.mean;
    o->circulation[i] = s.circulation;
    if (i < field->species) {
        o->persists[i] = 1;
        o->growth[i] = 0;
        o->log10_min[i] = bf_field_level(field, i, s.low) / M_LN10;
    } else if (field->coordinates[i] == BF_ANGLE) {
        /* An angle has no mean; its extremes are given about a middle in [-pi, pi]. */
        const double middle = (s.low + s.high) / 2, shift = bf_wrap(middle) - middle;
        const bool rotates = s.high - s.low > 2 * M_PI - turn_shortfall;
        o->min[i] = rotates ? -M_PI : s.low + shift;
        o->max[i] = rotates ? M_PI : s.high + shift;
        o->mean[i] = rotates ? NAN : middle + shift;
        o->point[i] = bf_wrap(o->point[i]);
    }
}

void bf_describe_zero(bf_outcome *o, int i, double growth)
{
    o->persists[i] = 0;
    o->point[i] = o->mean[i] = o->min[i] = o->max[i] = o->circulation[i] = 0;
    o->log10_min[i] = -INFINITY;
    o->growth[i] = growth < -BF_HUGE ? -INFINITY : growth;
}
