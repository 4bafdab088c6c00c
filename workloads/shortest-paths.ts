/** Dijkstra's algorithm with a binary heap: the distances from node 0 in a network of n nodes with 6 links each. */
import { answer, nextInteger, openInput } from "./lib/input";
import { allocate, mix, startJob } from "./lib/job";

const LINKS_PER_NODE = 6;
const MAX_COST: u32 = 1000;
const UNREACHED: u32 = 0xffffffff;
/** A link is a target node and a cost; a heap entry is a node and its distance. */
const PAIR_BYTES = 8;

let nodes = 0;
let links: usize = 0;
let distances: usize = 0;
/** For each reached node, the address of the link by which its shortest path arrives. */
let arrivals: usize = 0;
/** Indexed from 1. A node that comes nearer is entered again, and its old entry skipped. */
let heap: usize = 0;
let heapSize = 0;

function distanceOf(node: u32): u32 {
  return load<u32>(distances + 4 * node);
}

function heapDistance(index: i32): u32 {
  return load<u32>(heap + index * PAIR_BYTES, 4);
}

function moveEntry(to: i32, from: i32): void {
  store<u64>(heap + to * PAIR_BYTES, load<u64>(heap + from * PAIR_BYTES));
}

function push(node: u32, distance: u32): void {
  let index = ++heapSize;
  for (; index > 1 && heapDistance(index >> 1) > distance; index >>= 1) moveEntry(index, index >> 1);
  store<u32>(heap + index * PAIR_BYTES, node);
  store<u32>(heap + index * PAIR_BYTES, distance, 4);
}

function removeNearest(): void {
  const last = heapSize--;
  const distance = heapDistance(last);
  let index = 1;
  for (let child = 2; child < last; child *= 2) {
    if (child + 1 < last && heapDistance(child + 1) < heapDistance(child)) child++;
    if (heapDistance(child) >= distance) break;
    moveEntry(index, child);
    index = child;
  }
  moveEntry(index, last);
}

function relaxLinks(node: u32, distance: u32): void {
  const first = links + node * LINKS_PER_NODE * PAIR_BYTES;
  for (let link = first; link < first + LINKS_PER_NODE * PAIR_BYTES; link += PAIR_BYTES) {
    const target = load<u32>(link);
    const through = distance + load<u32>(link, 4);
    if (through >= distanceOf(target)) continue;
    store<u32>(distances + 4 * target, through);
    store<usize>(arrivals + 4 * target, link);
    push(target, through);
  }
}

export function prepare(n: i32, seed: i32): void {
  startJob(n, seed);
  nodes = n;
  links = allocate(n, LINKS_PER_NODE * PAIR_BYTES);
  distances = allocate(n, 4);
  arrivals = allocate(n, 4);
  heap = allocate(n + 1, LINKS_PER_NODE * PAIR_BYTES);
  memory.fill(distances, 0, 4 * n);
  memory.fill(arrivals, 0, 4 * n);
  openInput();
  for (let index = 0; index < n * LINKS_PER_NODE; index++) {
    store<u32>(links + index * PAIR_BYTES, <u32>nextInteger(n) % n);
    store<u32>(links + index * PAIR_BYTES, 1 + (<u32>nextInteger(MAX_COST) % MAX_COST), 4);
  }
}

export function run(): void {
  if (nodes === 0) return;
  memory.fill(distances, 0xff, 4 * nodes);
  store<u32>(distances, 0);
  heapSize = 0;
  push(0, 0);
  while (heapSize > 0) {
    const node = load<u32>(heap, PAIR_BYTES);
    const distance = heapDistance(1);
    removeNearest();
    if (distance === distanceOf(node)) relaxLinks(node, distance);
  }
}

/** The distance of the link's target, for a path that ends with this link. */
function distanceThrough(link: usize): u32 {
  const start = distanceOf(<u32>(link - links) / (LINKS_PER_NODE * PAIR_BYTES));
  return start === UNREACHED ? UNREACHED : start + load<u32>(link, 4);
}

/** Costs are positive, so the distances are right if no link shortens one, and a link accounts for each. */
export function result(): i32 {
  for (let link = links; link < links + nodes * LINKS_PER_NODE * PAIR_BYTES; link += PAIR_BYTES) {
    assert(distanceOf(load<u32>(link)) <= distanceThrough(link), "a shorter path exists");
  }
  let checksum: u32 = 0;
  for (let node: u32 = 1; node < <u32>nodes; node++) {
    const link = load<usize>(arrivals + 4 * node);
    const hasPath = link !== 0 && load<u32>(link) === node && distanceThrough(link) === distanceOf(node);
    assert(hasPath || distanceOf(node) === UNREACHED, "a distance belongs to no path");
    checksum = mix(checksum, distanceOf(node));
  }
  answer(distances, 4 * nodes);
  return checksum;
}
