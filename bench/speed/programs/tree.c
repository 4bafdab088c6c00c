/* Insertions into a binary search tree of 64 KB: pointer chasing under unpredictable branches. */
#include "harness.h"

enum { COUNT = 4096 };
typedef struct Node { struct Node *left, *right; u32 key, visits; } Node;
static Node nodes[COUNT];

static u32 height(const Node *node) {
  if (!node) return 0;
  u32 left = height(node->left), right = height(node->right);
  return 1 + (left > right ? left : right);
}

static u32 round_of_work(void) {
  Node *root = 0;
  for (Node *node = nodes; node < nodes + COUNT; node++) {
    *node = (Node){0, 0, next_random(), 0};
    Node **link = &root;
    while (*link) {
      if (node->key < (*link)->key) link = &(*link)->left;
      else (*link)->visits++, link = &(*link)->right;
    }
    *link = node;
  }
  return height(root) + root->visits;
}
