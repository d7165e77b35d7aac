#!/bin/sh
# usage: embed.sh HEADER VIEW.js...
#
# Writes a C header with two strings. A report is page_before_data, then one JSON value, then
# page_after_data. That JSON must spell every "<" as \u003c, so that no text can end its element.
set -eu

header=$1
shift
viewer=$(dirname "$0")
scripts=$(cat "$viewer/viewer.js" "$viewer/plot.js" "$@")
style=$(cat "$viewer/viewer.css")

as_c_string() {
    echo "static const char $1[] ="
    sed -e 's/[\\"?]/\\&/g' -e 's/^/    "/' -e 's/$/\\n"/'
    echo '    "";'
}

{
    echo "/* Made by embed.sh. */"
    as_c_string page_before_data <<END
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>libspmt</title>
<style>
$style
</style>
<main><noscript>This report needs JavaScript. Its data is JSON, in the page's source.</noscript></main>
<script type="application/json" id="data">
END
    as_c_string page_after_data <<END
</script>
<script>
$scripts
</script>
</html>
END
} >"$header.tmp"
mv "$header.tmp" "$header"
