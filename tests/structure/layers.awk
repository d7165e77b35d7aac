# Reads every source file of the product, named from the top folder. Prints each #include that
# breaks a rule of docs/architecture.md. Writes the two files of each #include to `graph`.

BEGIN {
    # Each part, and the parts whose public headers it may include.
    uses["alloc"] = ""
    uses["stackmodel"] = "alloc"
    uses["libspmt"] = "alloc stackmodel"
    uses["jvm-shim"] = "alloc stackmodel libspmt"
    uses["jvm-shim/vm"] = "alloc stackmodel libspmt jvm-shim"
    uses["libspmt/workload"] = "alloc stackmodel libspmt"
    uses["libspmt/native"] = "alloc stackmodel libspmt"
    uses["alloc/heapprof"] = ""
    uses["docs/examples"] = "alloc stackmodel libspmt jvm-shim libspmt/native"

    for (i = 1; i < ARGC; i++)
        exists[ARGV[i]] = 1
    printf "" >graph
}

function folder_of(path) {
    return sub(/\/[^\/]*$/, "", path) ? path : ""
}

function part_of(path) {
    while (path != "" && !(path in uses))
        path = folder_of(path)
    return path
}

function is_public(path) {
    return path ~ /\/include\/spmt\//
}

function normal(path) {
    while (sub(/\/\.\//, "/", path) || sub(/[^\/]*[^\/.]\/\.\.\//, "", path))
        continue
    return path
}

# The file that a name stands for. Empty if it is the system's, or is generated.
function find(name, is_quoted, path, part) {
    if (is_quoted && (path = normal(folder_of(FILENAME) "/" name)) in exists)
        return path
    if ((path = normal(name)) in exists || (path = normal(part_of(FILENAME) "/" name)) in exists)
        return path
    for (part in uses)
        if ((path = normal(part "/include/" name)) in exists)
            return path
    return ""
}

function complain(text) {
    print FILENAME ":" FNR ": " text
    status = 1
}

function judge(header, from, to) {
    from = part_of(FILENAME)
    to = part_of(header)
    if (from != to && !index(" " uses[from] " ", " " to " "))
        complain(from " may not depend on " to)
    else if ((from != to || is_public(FILENAME)) && !is_public(header))
        complain(header " is private")
    print FILENAME, header >graph
}

/^[ \t]*#[ \t]*include[ \t]*["<]/ {
    split($0, pieces, /["<>]/)
    is_quoted = /include[ \t]*"/
    if ((header = find(pieces[2], is_quoted)) != "")
        judge(header)
    else if (is_quoted && pieces[2] !~ /(^config|(^|\/)page)\.h$/)
        complain(pieces[2] " is no file of the product")
}

END {
    exit status
}
