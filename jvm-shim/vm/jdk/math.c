/* Mathematics. None of these uses its thread, so a speculative child may call them. */
#include <math.h>

#include "base/failure.h"
#include "base/symbol.h"
#include "jdk/natives.h"
#include "jni/library.h"

/* libjava's functions wrap fdlibm, and ignore their JNIEnv and their class. Those with one
 * parameter ignore a second too. */
NATIVE(strict)
{
    typedef double Function(void *environment, void *class, double x, double y);
    if (!AO_load(&method->binding)) {
        const char *const name = symbol_print("Java_java_lang_StrictMath_%s", method->name);
        AO_store(&method->binding, (AO_t)library_java_function(name));
        if (!AO_load(&method->binding))
            vm_fail("this JDK's libjava has no %s", name);
    }
    Function *const function = (Function *)AO_load(&method->binding);
    return slot_double(
        function(NULL, NULL, arguments[0].d, arguments[method->argument_count - 1].d));
}

#define FROM_LIBM(name)                           \
    NATIVE(math_##name)                           \
    {                                             \
        return slot_double(name(arguments[0].d)); \
    }

FROM_LIBM(sin)
FROM_LIBM(cos)
FROM_LIBM(tan)
FROM_LIBM(log)
FROM_LIBM(log10)
FROM_LIBM(exp)

/* C has 1 where Java has NaN: for 1 to the power of NaN, and for 1 or -1 to an infinite power. */
NATIVE(math_pow)
{
    const double base = arguments[0].d, exponent = arguments[1].d;
    return slot_double(fabs(base) == 1 && !isfinite(exponent) ? NAN : pow(base, exponent));
}

NATIVE(same_bits)
{
    return arguments[0];
}

const NativeRow math_natives[] = {
    {"java/lang/StrictMath", NULL},
    {"sin", strict},
    {"cos", strict},
    {"tan", strict},
    {"asin", strict},
    {"acos", strict},
    {"atan", strict},
    {"atan2", strict},
    {"sinh", strict},
    {"cosh", strict},
    {"tanh", strict},
    {"log", strict},
    {"log10", strict},
    {"log1p", strict},
    {"expm1", strict},
    {"sqrt", strict},
    {"IEEEremainder", strict},

    {"java/lang/Math", NULL},
    {"sin(D)D", math_sin},
    {"cos(D)D", math_cos},
    {"tan(D)D", math_tan},
    {"log(D)D", math_log},
    {"log10(D)D", math_log10},
    {"exp(D)D", math_exp},
    {"pow(DD)D", math_pow},

    {"java/lang/Float", NULL},
    {"floatToRawIntBits", same_bits},
    {"intBitsToFloat", same_bits},

    {"java/lang/Double", NULL},
    {"doubleToRawLongBits", same_bits},
    {"longBitsToDouble", same_bits},
    {NULL, NULL},
};
