/* Reads the command line. */
#include "launcher/command_line.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/failure.h"
#include "base/options.h"
#include "base/permanent.h"
#include "base/symbol.h"
#include "config.h"
#include "launcher/java_home.h"
#include "speculation/options.h"

static const char usage[] =
    "Usage: spmt-java [options] CLASS [arguments]\n"
    "       spmt-java [options] -jar FILE [arguments]\n"
    "       spmt-java [options] -m MODULE[/CLASS] [arguments]\n"
    "       spmt-java [options] FILE.java [arguments]\n"
    "\n"
    "Runs a Java program on the JDK 17 in JAVA_HOME, or else that of the java on the path.\n"
    "\n"
    "  -cp PATH               folders and jars, separated by colons; DIR/* is all its jars\n"
    "  -DNAME=VALUE           set a system property\n"
    "  -Xmx, -Xms, -XssSIZE   the largest heap, the first heap, each thread's stack\n"
    "  -ea, -da[:NAME]        turn assertions on or off; -esa and -dsa for the JDK's\n"
    "  -p PATH, --add-modules, --add-opens, --add-exports, --add-reads\n"
    "                         as for java\n"
    "  -version, --version, --help\n";

static struct {
    char **next; /* The words not yet read. NULL ends them. */
    const char *class_path;
} line;

static void add_word(Words *words, const char *word)
{
    const char **const grown = realloc(words->items, (words->count + 1) * sizeof *grown);
    if (!grown)
        vm_fail("out of native memory");
    words->items = grown;
    words->items[words->count++] = word;
}

static void add_property(const char *name, const char *value)
{
    add_word(&options.properties, name);
    add_word(&options.properties, value);
}

/* What follows the prefix, or NULL if `word` does not start with it. */
static const char *after(const char *word, const char *prefix)
{
    return strncmp(word, prefix, strlen(prefix)) == 0 ? word + strlen(prefix) : NULL;
}

static bool has_suffix(const char *word, const char *suffix)
{
    return strlen(word) > strlen(suffix) &&
           strcmp(strchr(word, '\0') - strlen(suffix), suffix) == 0;
}

/* `names` has a space before and after each. */
static bool is_one_of(const char *word, size_t length, const char *names)
{
    return !memchr(word, ' ', length) && strstr(names, symbol_print(" %.*s ", (int)length, word));
}

static bool is(const char *word, const char *names)
{
    return is_one_of(word, strlen(word), names);
}

/* The value of an option with one of these names: the next word, or what follows --name=. */
static const char *value_of(const char *word, const char *names)
{
    const char *const equals = after(word, "--") ? strchr(word, '=') : NULL;
    if (equals)
        return is_one_of(word, equals - word, names) ? equals + 1 : NULL;
    if (!is(word, names))
        return NULL;
    if (!*line.next)
        vm_fail("%s needs a value", word);
    return *line.next++;
}

static size_t parse_size(const char *word, size_t least)
{
    static const char units[] = "kmgt";
    const char *const digits = word + strlen("-Xmx");
    char *end;
    errno = 0;
    const unsigned long long number = strtoull(digits, &end, 10);
    const char *const unit = *end ? strchr(units, tolower((unsigned char)*end)) : NULL;
    const int shift = unit ? 10 * (int)(unit - units + 1) : 0;
    if (!isdigit((unsigned char)*digits) || errno || end[unit != NULL] ||
        number > (UINT64_C(1) << 46) >> shift)
        vm_fail("invalid size in %s", word);
    if (number << shift < least)
        vm_fail("%s is too small: the least is %zuk", word, least >> 10);
    return number << shift;
}

static bool parse_assertions(const char *word)
{
    const char *const colon = strchrnul(word, ':');
    if (is(word, " -esa -enablesystemassertions -dsa -disablesystemassertions ")) {
        options.system_asserts = word[1] == 'e';
    } else if (!is_one_of(word, colon - word, " -ea -enableassertions -da -disableassertions ")) {
        return false;
    } else if (!*colon) {
        options.asserts = word[1] == 'e';
    } else {
        const bool is_package = has_suffix(colon, "...");
        const char *const name = symbol_from(colon + 1, strlen(colon + 1) - (is_package ? 3 : 0));
        const Assertion rule = {options.assertions, symbol_replacing(name, '.', '/'), is_package,
                                word[1] == 'e'};
        options.assertions = permanent_copy(&rule, sizeof rule);
    }
    return true;
}

/* The JDK reads these from properties, which are numbered if the option may be repeated. */
static bool parse_module_option(const char *word)
{
    static struct {
        const char *names, *property;
        int count;
    } known[] = {
        {" -p --module-path ", "path", -1},   {" --limit-modules ", "limitmods", -1},
        {" --add-modules ", "addmods", 0},    {" --add-opens ", "addopens", 0},
        {" --add-exports ", "addexports", 0}, {" --add-reads ", "addreads", 0},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        const char *const value = value_of(word, known[i].names);
        if (!value)
            continue;
        add_property(known[i].count < 0
                         ? symbol_print("jdk.module.%s", known[i].property)
                         : symbol_print("jdk.module.%s.%d", known[i].property, known[i].count++),
                     value);
        return true;
    }
    return false;
}

static void parse_vm_option(const char *word)
{
    const char *value;
    if ((value = after(word, "-D"))) {
        const char *const equals = strchrnul(value, '=');
        if (equals == value)
            vm_fail("%s names no property", word);
        add_property(symbol_from(value, equals - value), *equals ? equals + 1 : "");
    } else if (after(word, "-Xmx")) {
        options.max_heap_bytes = parse_size(word, 2 << 20);
    } else if (after(word, "-Xms")) {
        options.initial_heap_bytes = parse_size(word, 0);
    } else if (after(word, "-Xss")) {
        options.stack_bytes = parse_size(word, 64 << 10);
    } else if (after(word, "--spmt")) {
        if ((value = speculation_option(word)))
            vm_fail("%s", value);
    } else if (!parse_assertions(word) && !parse_module_option(word) &&
               !is(word,
                   " -server -client -Xint -Xshare:off -Xshare:auto -Xverify:none -noverify ")) {
        vm_fail("unsupported option %s; see --help", word);
    }
    add_word(&options.vm_arguments, word);
}

static void launch(Launch kind, const char *target)
{
    options.launch = kind;
    options.target = target;
}

static void parse_word(const char *word)
{
    const char *value;
    if (*word != '-') {
        launch(options.launch == LAUNCH_JAR ? LAUNCH_JAR : LAUNCH_CLASS, word);
    } else if (is(word, " -jar ")) {
        options.launch = LAUNCH_JAR;
    } else if ((value = value_of(word, " -m --module "))) {
        launch(LAUNCH_MODULE, value);
    } else if ((value = value_of(word, " -cp -classpath --class-path "))) {
        line.class_path = value;
    } else if (is(word, " -version --version -showversion --show-version ")) {
        options.version_option = word;
    } else if (is(word, " -h -help --help -? ")) {
        printf("%s%s", usage, speculation_help());
        exit(0);
    } else {
        parse_vm_option(word);
    }
}

static int is_jar(const struct dirent *entry)
{
    return has_suffix(entry->d_name, ".jar") || has_suffix(entry->d_name, ".JAR");
}

/* Appends each jar that a wildcard stands for, or else the entry itself, and a colon after it. */
static void expand_entry(Buffer *path, const char *entry)
{
    const int folder_length = (int)strlen(entry) - 1;
    struct dirent **jars = NULL;
    int count = 0;
    if ((strcmp(entry, "*") == 0 || has_suffix(entry, "/*")) && access(entry, F_OK) != 0)
        count = scandir(symbol_print("%.*s.", folder_length, entry), &jars, is_jar, alphasort);
    for (int i = 0; i < count; i++) {
        buffer_print(path, "%.*s%s:", folder_length, entry, jars[i]->d_name);
        free(jars[i]);
    }
    free(jars);
    if (count <= 0)
        buffer_print(path, "%s:", entry);
}

static const char *class_path(void)
{
    const char *entry = line.class_path ? line.class_path : getenv("CLASSPATH");
    if (options.launch == LAUNCH_JAR || !entry)
        return options.launch == LAUNCH_JAR ? options.target : NULL;
    Buffer path = {0};
    for (const char *end; entry; entry = *end ? end + 1 : NULL) {
        end = strchrnul(entry, ':');
        expand_entry(&path, symbol_from(entry, end - entry));
    }
    path.bytes[path.length - 1] = '\0';
    return path.bytes;
}

static void add_standard_properties(void)
{
    const char *const libraries = getenv("LD_LIBRARY_PATH");
    add_property("java.home", options.java_home);
    add_property("java.class.path", "");
    add_property("sun.boot.library.path", symbol_print("%s/lib", options.java_home));
    add_property("java.library.path",
                 symbol_print("%s%s/usr/java/packages/lib:/usr/lib/" MULTIARCH
                              "/jni:/lib/" MULTIARCH ":/usr/lib/" MULTIARCH
                              ":/usr/lib/jni:/lib:/usr/lib",
                              libraries ? libraries : "", libraries ? ":" : ""));
    add_property("java.vm.specification.name", "Java Virtual Machine Specification");
    add_property("java.vm.specification.vendor", "Oracle Corporation");
    add_property("java.vm.specification.version", "17");
    add_property("java.vm.name", "spmt-java");
    add_property("java.vm.vendor", PACKAGE_NAME);
    add_property("java.vm.version", PACKAGE_VERSION);
    add_property("java.vm.info", "interpreted mode");
    add_property("jdk.debug", "release");
    add_property("sun.java.launcher", "SUN_STANDARD");
}

/* The JDK's compiler runs a source file, as it does for java. */
static void launch_source(void)
{
    add_word(&options.arguments, options.target);
    parse_module_option("--add-modules=ALL-DEFAULT");
    options.target = "com.sun.tools.javac.launcher.Main";
}

static void add_program_properties(void)
{
    const char *const path = class_path();
    Buffer command = {0};
    buffer_print(&command, "%s", options.target);
    for (size_t i = 0; i < options.arguments.count; i++)
        buffer_print(&command, " %s", options.arguments.items[i]);
    add_property("sun.java.command", command.bytes);
    if (path)
        add_property("java.class.path", path);
    if (options.launch == LAUNCH_MODULE)
        add_property("jdk.module.main", symbol_from(options.target, strcspn(options.target, "/")));
}

void options_parse(int count, char **words)
{
    for (line.next = words + (count > 0); *line.next && !options.target;)
        parse_word(*line.next++);
    if (options.version_option && !strstr(options.version_option, "show"))
        options.launch = LAUNCH_NOTHING;
    else if (!options.target)
        vm_fail(options.launch == LAUNCH_JAR ? "-jar needs a file" : "no class to run; see --help");
    if (options.launch == LAUNCH_CLASS && has_suffix(options.target, ".java") &&
        access(options.target, F_OK) == 0)
        launch_source();
    while (*line.next)
        add_word(&options.arguments, *line.next++);

    const Words given = options.properties;
    options.properties = (Words){0};
    options.java_home = java_home_find();
    add_standard_properties();
    for (size_t i = 0; i < given.count; i++)
        add_word(&options.properties, given.items[i]);
    free(given.items);
    if (options.launch != LAUNCH_NOTHING)
        add_program_properties();
}
