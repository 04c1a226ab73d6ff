#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void bf_error_set(bf_error *err, bf_where where, const char *format, ...)
{
    int used = 0;
    if (where.file && where.line)
        used = snprintf(err->message, sizeof err->message, "%.900s:%d: ", where.file, where.line);
    else if (where.file)
        used = snprintf(err->message, sizeof err->message, "%.900s: ", where.file);

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(err->message + used, sizeof err->message - (size_t)used, format, arguments);
    va_end(arguments);
}
