// Exercises the language, its library, and its bridge to Java. It ends with an uncaught error.
function fibonacci(n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
var counts = {};
"the quick brown fox jumps over the lazy dog".replace(/\w/g, function (c) { counts[c] = (counts[c] || 0) + 1; });
print(fibonacci(15), JSON.stringify(counts), [3, 1, 2].sort().map(Math.sqrt), (0.1 + 0.2).toFixed(17), new Date(0).toISOString());
try { null.field; } catch (error) { print(error); }

var list = new java.util.ArrayList();
["pear", "fig", "banana"].forEach(function (fruit) { list.add(fruit); });
java.util.Collections.sort(list, function (a, b) { return a.length - b.length; });
var thread = new java.lang.Thread(new java.lang.Runnable({ run: function () { print("in a thread", list); } }));
thread.start();
thread.join();
print(new JavaAdapter(java.util.Iterator, { hasNext: function () { return true; }, next: function () { return "item"; } }).next());
throw new Error("the end");
