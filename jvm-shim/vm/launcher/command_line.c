/* Reads the command line. */
#include "launcher/command_line.h"

#include <dirent.h>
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
#include "launcher/tuning.h"
#include "launcher/words.h"
#include "simulation/options.h"
#include "speculation/speculation.h"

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
    "  -Xbootclasspath/a:PATH more classes for the boot loader\n"
    "  -ea, -da[:NAME]        turn assertions on or off; -esa and -dsa for the JDK's\n"
    "  -p PATH, --add-modules, --add-opens, --add-exports, --add-reads\n"
    "                         as for java\n"
    "  -Xint, -Xcomp, -Xbatch compile nothing; compile at once; wait for the compiler\n"
    "  -XX:...                HotSpot's tuning options; those with no meaning here do nothing\n"
    "  @FILE                  read options from a file\n"
    "  -version, --version, --help\n";

/* Options, which are read from the first to the last. */
typedef struct Source {
    Words words;
    size_t next;
    const char *name; /* For messages; NULL for the command line. */
} Source;

static struct {
    Source source, file; /* The words of an @argfile come before the rest of its source. */
    bool expands_files;
    const char *class_path;
} line;

static const char *take_from(Source *source)
{
    return source->next < source->words.count ? source->words.items[source->next++] : NULL;
}

/* NULL at the end of the source. What follows the main class is the program's, and names no file.
 */
static const char *next_word(void)
{
    for (const char *word;;) {
        if ((word = take_from(&line.file)))
            return word;
        word = take_from(&line.source);
        if (!word || *word != '@' || !word[1] || !line.expands_files || options.target)
            return word;
        if (word[1] == '@')
            return word + 1;
        free(line.file.words.items);
        line.file = (Source){.words = words_of_argument_file(word + 1)};
    }
}

static void add_property(const char *name, const char *value)
{
    words_add(&options.properties, name);
    words_add(&options.properties, value);
}

static bool has_suffix(const char *word, const char *suffix)
{
    return strlen(word) > strlen(suffix) &&
           strcmp(strchr(word, '\0') - strlen(suffix), suffix) == 0;
}

/* The value of an option with one of these names: the next word, or what follows --name=. */
static const char *value_of(const char *word, const char *names)
{
    const char *const equals = word_after(word, "--") ? strchr(word, '=') : NULL;
    if (equals)
        return word_starts_as(word, equals - word, names) ? equals + 1 : NULL;
    if (!word_is(word, names))
        return NULL;
    const char *const value = next_word();
    if (!value)
        vm_fail("%s needs a value", word);
    return value;
}

static bool parse_assertions(const char *word)
{
    const char *const colon = strchrnul(word, ':');
    if (word_is(word, " -esa -enablesystemassertions -dsa -disablesystemassertions ")) {
        options.system_asserts = word[1] == 'e';
    } else if (!word_starts_as(word, colon - word,
                               " -ea -enableassertions -da -disableassertions ")) {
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
        const char *name, *property;
        int count;
    } known[] = {
        {"--module-path", "path", -1},      {"--limit-modules", "limitmods", -1},
        {"--add-modules", "addmods", 0},    {"--add-opens", "addopens", 0},
        {"--add-exports", "addexports", 0}, {"--add-reads", "addreads", 0},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        const char *const value =
            value_of(word, symbol_print(" %s %s", known[i].name, i == 0 ? "-p " : ""));
        if (!value)
            continue;
        add_property(known[i].count < 0
                         ? symbol_print("jdk.module.%s", known[i].property)
                         : symbol_print("jdk.module.%s.%d", known[i].property, known[i].count++),
                     value);
        words_add(&options.vm_arguments, symbol_print("%s=%s", known[i].name, value));
        return true;
    }
    return false;
}

static bool is_agent(const char *word)
{
    return word_starts_as(word, strcspn(word, ":"), " -javaagent -agentlib -agentpath ") ||
           word_after(word, "-Xrun");
}

static void append_to_boot_path(const char *path)
{
    options.boot_path = options.boot_path ? symbol_print("%s:%s", options.boot_path, path) : path;
    add_property("jdk.boot.class.path.append", options.boot_path);
}

static void parse_vm_option(const char *word)
{
    const char *value;
    if (parse_module_option(word))
        return;
    if ((value = word_after(word, "-D"))) {
        const char *const equals = strchrnul(value, '=');
        if (equals == value)
            vm_fail("%s names no property", word);
        add_property(symbol_from(value, equals - value), *equals ? equals + 1 : "");
    } else if ((value = word_after(word, "-Xbootclasspath/a:"))) {
        append_to_boot_path(value);
    } else if (word_after(word, "--spmt")) {
        if ((value = simulation_read_option(&speculation_options, word)))
            vm_fail("%s: %s", word, value);
    } else if (is_agent(word)) {
        vm_fail("agents are not supported: %s", word);
    } else if (*word != '-' || (!parse_assertions(word) && !tuning_parse(word))) {
        vm_fail("unsupported option %s%s%s; see --help", word, line.source.name ? " in " : "",
                line.source.name ? line.source.name : "");
    }
    words_add(&options.vm_arguments, word);
}

/* A file of options may not name another. */
static void parse_vm_option_or_file(const char *word)
{
    static const char prefix[] = "-XX:VMOptionsFile=";
    const char *const path = word_after(word, prefix);
    if (!path) {
        parse_vm_option(word);
        return;
    }
    const Source source = line.source, file = line.file;
    line.source = (Source){.words = words_of_options_file(path), .name = path};
    line.file = (Source){0};
    while ((word = take_from(&line.source))) {
        if (word_after(word, prefix))
            vm_fail("%s names another file of options", path);
        parse_vm_option(word);
    }
    free(line.source.words.items);
    line.source = source;
    line.file = file;
}

static void launch(Launch kind, const char *target)
{
    options.launch = kind;
    options.target = target;
}

/* The JDK's compiler runs a source file, as it does for java. */
static void launch_source(void)
{
    words_add(&options.arguments, options.target);
    parse_module_option("--add-modules=ALL-DEFAULT");
    options.target = "com.sun.tools.javac.launcher.Main";
}

static void parse_word(const char *word)
{
    const char *value;
    if (*word != '-') {
        launch(options.launch == LAUNCH_JAR ? LAUNCH_JAR : LAUNCH_CLASS, word);
    } else if (word_is(word, " -jar ")) {
        options.launch = LAUNCH_JAR;
    } else if ((value = value_of(word, " -m --module "))) {
        launch(LAUNCH_MODULE, value);
    } else if ((value = value_of(word, " -cp -classpath --class-path "))) {
        line.class_path = value;
    } else if (word_is(word, " -version --version -showversion --show-version ")) {
        options.version_option = word;
    } else if (word_is(word, " -h -help --help -? ")) {
        fputs(usage, stdout);
        printf("%s%s", spmt_jvm_option_help(), simulation_option_help);
        exit(0);
    } else if (word_is(word, " --disable-@files ")) {
        line.expands_files = false;
    } else {
        parse_vm_option_or_file(word);
    }
}

static void start_source(Words words, const char *name)
{
    free(line.source.words.items);
    line.source = (Source){.words = words, .name = name};
}

/* These two variables are for the VM, so they hold no class path and no @argfile. */
static void parse_vm_variable(Words words, const char *name)
{
    start_source(words, name);
    for (const char *word; (word = take_from(&line.source));)
        parse_vm_option_or_file(word);
}

static void parse_launcher_words(Words words, const char *name)
{
    start_source(words, name);
    for (const char *word; !options.target && (word = next_word());) {
        parse_word(word);
        if (name && options.launch != LAUNCH_NOTHING)
            vm_fail("%s may not say what to run, as %s does", name, word);
    }
}

/* Where options disagree, the last one counts. */
static void parse_all_sources(int count, char **given)
{
    static const char launchers[] = "JDK_JAVA_OPTIONS", first[] = "JAVA_TOOL_OPTIONS",
                      last[] = "_JAVA_OPTIONS";
    const Words for_launcher = words_of_variable(launchers, "NOTE: Picked up");
    Words words = {0};
    for (int i = 1; i < count; i++)
        words_add(&words, given[i]);

    parse_vm_variable(words_of_variable(first, "Picked up"), first);
    line.expands_files = true;
    parse_launcher_words(for_launcher, launchers);
    parse_launcher_words(words, NULL);
    if (options.launch == LAUNCH_CLASS && has_suffix(options.target, ".java") &&
        access(options.target, F_OK) == 0)
        launch_source();
    for (const char *word; (word = next_word());)
        words_add(&options.arguments, word);
    parse_vm_variable(words_of_variable(last, "Picked up"), last);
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
    add_property("java.vm.info", options.compiles ? "mixed mode" : "interpreted mode");
    add_property("jdk.debug", "release");
    add_property("sun.java.launcher", "SUN_STANDARD");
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
    options.compiles = HAS_COMPILER;
    parse_all_sources(count, words);
    tuning_finish();
    if (options.version_option && !strstr(options.version_option, "show"))
        options.launch = LAUNCH_NOTHING;
    else if (!options.target)
        vm_fail(options.launch == LAUNCH_JAR ? "-jar needs a file" : "no class to run; see --help");

    const Words given = options.properties;
    options.properties = (Words){0};
    options.java_home = java_home_find();
    add_standard_properties();
    for (size_t i = 0; i < given.count; i++)
        words_add(&options.properties, given.items[i]);
    free(given.items);
    if (options.launch != LAUNCH_NOTHING)
        add_program_properties();
}
