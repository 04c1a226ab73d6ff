#include "formats/dates.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

/* Eight digits are a date only from the first year to the last. A year of two digits lies in the century that
 * FIRST_SHORT_YEAR begins. */
enum { FIRST_YEAR = 1700, LAST_YEAR = 2199, FIRST_SHORT_YEAR = 1969 };

/* A number, or a month's name. */
typedef struct {
    int value, digits; /* no digits: a name */
} field;

static bool read_number(const char **text, field *f)
{
    *f = (field){0, 0};
    for (; isdigit((unsigned char)**text) && f->digits < 9; ++*text, f->digits++)
        f->value = 10 * f->value + (**text - '0');
    return f->digits > 0;
}

static bool read_field(const char **text, field *f)
{
    static const char *const months[] = {"january",   "february", "march",    "april",
                                         "may",       "june",     "july",     "august",
                                         "september", "october",  "november", "december"};
    size_t length = 0;
    while (isalpha((unsigned char)(*text)[length])) length++;
    for (int k = 0; k < BF_COUNT(months) && length >= 3; k++) {
        if (strncasecmp(*text, months[k], length) != 0) continue;
        *f = (field){k + 1, 0};
        *text += length;
        return true;
    }
    return read_number(text, f);
}

static double days_since_1970(int year, int month, int day)
{
    static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (year < 1 || month < 1 || month > 12 || day < 1 || day > lengths[month - 1] + (leap && month == 2))
        return NAN;
    const int before = year - 1, leap_days = before / 4 - before / 100 + before / 400,
              leap_days_to_1970 = 477;
    double days = 365. * (year - 1970) + leap_days - leap_days_to_1970 + day - 1 + (leap && month > 2);
    for (int k = 0; k < month - 1; k++) days += lengths[k];
    return days;
}

/* H:MM with or without seconds, in days; or NaN. */
static double read_clock(const char **text)
{
    field hours, minutes;
    if (!read_number(text, &hours) || (hours.digits != 4 && **text != ':')) return NAN;
    if (hours.digits == 4) return (floor(hours.value / 100.) + hours.value % 100 / 60.) / 24;
    ++*text;
    if (!read_number(text, &minutes) || hours.value > 24 || minutes.value > 59) return NAN;
    char *end = (char *)*text;
    const double seconds = **text == ':' && isdigit((unsigned char)(*text)[1]) ? strtod(*text + 1, &end) : 0;
    *text = end;
    return seconds < 61 ? (hours.value + minutes.value / 60. + seconds / 3600) / 24 : NAN;
}

static double read_time_of_day(const char *text)
{
    if (!*text) return 0;
    if (*text != 'T' && *text != ' ') return NAN;
    text += 1 + strspn(text + 1, " ");
    double time = read_clock(&text);
    text += strspn(text, " ");
    if (strcasecmp(text, "am") == 0 || strcasecmp(text, "pm") == 0)
        return fmod(time, 0.5) + (tolower((unsigned char)*text) == 'p' ? 0.5 : 0);
    if (*text == '+' || *text == '-') {
        const double sign = *text++ == '+' ? 1 : -1;
        time -= sign * read_clock(&text);
    }
    return !*text || bf_same(text, "Z") || bf_same(text, "UTC") || bf_same(text, "GMT") ? time : NAN;
}

static double read_year_last(const field *f, bf_date_order order)
{
    const int year =
        f[2].digits == 4 ? f[2].value : f[2].value + (f[2].value < FIRST_SHORT_YEAR % 100 ? 2000 : 1900);
    if ((f[2].digits != 4 && f[2].digits != 2) || (!f[0].digits && !f[1].digits)) return NAN;
    const bool month_first =
        !f[0].digits || (f[1].digits && (order == BF_MONTH_FIRST || (!order && f[1].value > 12)));
    return days_since_1970(year, f[!month_first].value, f[month_first].value);
}

double bf_date_read(const char *text, bf_date_order order)
{
    field f[3];
    if (!read_field(&text, &f[0])) return NAN;
    if (f[0].digits == 8) {
        const int year = f[0].value / 10000;
        return year < FIRST_YEAR || year > LAST_YEAR
                   ? NAN
                   : days_since_1970(year, f[0].value / 100 % 100, f[0].value % 100) + read_time_of_day(text);
    }
    const char mark = *text;
    for (int k = 1; k < 3; k++) {
        if (k == 2 && !*text && f[0].digits == 4 && mark == '-')
            return days_since_1970(f[0].value, f[1].value, 1);
        const size_t gap = strspn(text, "-/., ");
        text += gap;
        if (!gap || !read_field(&text, &f[k])) return NAN;
    }
    const double day = f[0].digits == 4
                           ? (f[2].digits ? days_since_1970(f[0].value, f[1].value, f[2].value) : NAN)
                           : read_year_last(f, mark == '.' && !order ? BF_DAY_FIRST : order);
    return day + read_time_of_day(text);
}
