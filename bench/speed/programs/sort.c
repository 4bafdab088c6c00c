/* The paper's job: 1,000 records of 128 bytes, sorted by string through a comparator pointer, swapped by words. */
#include "harness.h"

enum { COUNT = 1000, WORDS = 32, VOCABULARY = 345 };
typedef union { char text[4 * WORDS]; u32 words[WORDS]; } Record;
typedef int (*Comparator)(const Record *, const Record *);
static Record records[COUNT];

static int descending(const Record *a, const Record *b) {
  const unsigned char *x = (const unsigned char *)a->text, *y = (const unsigned char *)b->text;
  while (*x && *x == *y) x++, y++;
  return *y - *x;
}

static Comparator volatile comparator = descending;

static void swap(Record *a, Record *b) {
  for (int word = 0; word < WORDS; word++) {
    u32 kept = a->words[word];
    a->words[word] = b->words[word];
    b->words[word] = kept;
  }
}

static void sort(Record *first, Record *last, Comparator compare) {
  while (first < last) {
    swap(first, first + (last - first) / 2);
    Record *low = first, *high = last + 1;
    for (;;) {
      do low++; while (low <= last && compare(low, first) < 0);
      do high--; while (compare(high, first) > 0);
      if (low >= high) break;
      swap(low, high);
    }
    swap(first, high);
    sort(first, high - 1, compare);
    first = high + 1;
  }
}

static u32 round_of_work(void) {
  for (int index = 0; index < COUNT; index++) {
    u32 letters = (next_random() % VOCABULARY + 1) * 2654435761u, length = 2 + (letters >> 30) * 2;
    for (u32 at = 0; at < length; at++, letters >>= 3) records[index].text[at] = 'a' + (letters & 15);
    records[index].text[length] = 0;
  }
  sort(records, records + COUNT - 1, comparator);
  return records[COUNT / 2].text[0] + records[COUNT / 3].text[1];
}
