/** The fixed codes of the Itanium C++ ABI's mangled names. */

/** Each entry is a code, a space and its text. A second space belongs to the text. */
function table(entries: string): ReadonlyMap<string, string> {
  return new Map(entries.split(/;\s*/).map((entry) => entry.split(/ (.*)/, 2) as [string, string]));
}

export const BUILT_IN_TYPES = table(`v void; w wchar_t; b bool; c char; a signed char; h unsigned char; s short;
  t unsigned short; i int; j unsigned int; l long; m unsigned long; x long long; y unsigned long long; f float;
  d double; e long double; z ...; Da auto; Dc decltype(auto); Dn decltype(nullptr); Di char32_t; Ds char16_t; Du char8_t`);

export const LITERAL_SUFFIXES = table("i ; j u; l l; m ul; x ll; y ull");

export const OPERATORS = table(`nw  new; na  new[]; dl  delete; da  delete[]; ps +; ng -; ad &; de *; co ~; pl +; mi -;
  ml *; dv /; rm %; an &; or |; eo ^; aS =; pL +=; mI -=; mL *=; dV /=; rM %=; aN &=; oR |=; eO ^=; ls <<; rs >>;
  lS <<=; rS >>=; eq ==; ne !=; lt <; gt >; le <=; ge >=; ss <=>; nt !; aa &&; oo ||; pp ++; mm --; cm ,; pm ->*;
  pt ->; cl (); ix []`);

export const STANDARD_NAMES = table(`Sa std::allocator; Sb std::basic_string;
  Ss std::basic_string<char, std::char_traits<char>, std::allocator<char> >;
  Si std::basic_istream<char, std::char_traits<char> >; So std::basic_ostream<char, std::char_traits<char> >;
  Sd std::basic_iostream<char, std::char_traits<char> >`);

export const QUALIFIERS = table("K  const; V  volatile; r  restrict; R  &; O  &&");
