%%
%class Words
%standalone
%unicode
%line
%state COMMENT
NUMBER = [0-9]+ ("." [0-9]+)? ([eE] [+-]? [0-9]+)?
%%
<YYINITIAL> {
  "if" | "else" | "while"  { System.out.println("keyword"); }
  [a-zA-Z_] [a-zA-Z0-9_]*  { System.out.println("word " + yytext()); }
  {NUMBER}                 { System.out.println("number on line " + yyline); }
  \" ~\"                   { System.out.println("string"); }
  "/*"                     { yybegin(COMMENT); }
}
<COMMENT> "*/"             { yybegin(YYINITIAL); }
[^]                        { }
