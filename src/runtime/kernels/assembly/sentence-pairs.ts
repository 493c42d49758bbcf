// Works through a partition's sentence pairs a group at a time. See src/models/hmm/sentence-pairs.ts.
import { Cells } from './cells';
import { chooseInGroup, LinkList, listLinks } from './decode-group';
import { forwardBackward, Hmm } from './forward-backward';
import { Group, GROUP_ITEMS, loadGroup, storeGroup } from './group';
import { Jumps, loadClasses } from './jumps';
import { independentPosteriors } from './model-one';
import { Partition } from './partition';
import { lengthIn, startIn } from './starts';
import { at, at16, newArray, padded } from './vector';

/** The arrays of the model that generates one side. The address of one that is not wanted is 0. */
class SideModel {
  constructor(
    readonly nulls: usize,
    readonly logs: usize,
    readonly jumps: usize,
    readonly counts: usize,
    readonly choices: usize,
  ) {}
}

export function newSideModel(
  nulls: usize,
  logs: usize,
  jumps: usize,
  counts: usize,
  choices: usize,
): SideModel {
  return new SideModel(nulls, logs, jumps, counts, choices);
}

class Groups {
  constructor(
    readonly count: i32,
    readonly lanes: usize,
    /** Room that fits any of them. */
    readonly group: Group,
  ) {}
}

/** Groups pairs of like lengths, so that little is padding. `order` sorts them by their lengths. */
export function newGroups(
  partition: Partition,
  cells: Cells,
  givenStarts: usize,
  order: usize,
): Groups {
  const lanes = newArray((GROUP_ITEMS * padded(partition.sentenceCount)) >> 2);
  let pairs = 0;
  let rows = 0;
  let longest = 0;
  let largestMatrix = 0;
  for (let k = 0; k < partition.sentenceCount; k++) {
    const sentence: i32 = load<u16>(at16(order, k));
    const l = lengthIn(givenStarts, sentence);
    const m = partition.generatedLength(sentence);
    if (l == 0) continue;
    const lane = at(lanes, GROUP_ITEMS * (pairs >> 2) + (pairs & 3));
    store<i32>(lane, startIn(givenStarts, sentence));
    store<i32>(at(lane, 4), l);
    store<i32>(at(lane, 8), partition.generatedStart(sentence));
    store<i32>(at(lane, 12), m);
    store<i32>(at(lane, 16), sentence);
    rows = max(pairs++ & 3 ? rows : 0, m);
    longest = max(longest, max(rows, l));
    largestMatrix = max(largestMatrix, rows * padded(l));
  }
  return new Groups(padded(pairs) >> 2, lanes, new Group(cells, longest, largestMatrix));
}

export function groupCount(groups: Groups): i32 {
  return groups.count;
}

export function groupOf(groups: Groups): Group {
  return groups.group;
}

class PairsPass {
  constructor(
    readonly groups: Groups,
    readonly hmm: Hmm,
    readonly p0: f32,
    readonly given: SideModel,
    readonly generated: SideModel,
  ) {}
}

export function newPairsPass(
  groups: Groups,
  classes0: usize,
  classes1: usize,
  classCount: i32,
  p0: f32,
  given: SideModel,
  generated: SideModel,
): PairsPass {
  const hmm = new Hmm(groups.group, new Jumps(groups.group, classes0, classes1, classCount));
  return new PairsPass(groups, hmm, p0, given, generated);
}

/** Takes up group `k`, and works out the posteriors of each side that has a model. */
export function inferGroup(pass: PairsPass, k: i32): void {
  const group = pass.groups.group;
  loadGroup(group, at(pass.groups.lanes, GROUP_ITEMS * k));
  if (pass.generated.jumps != 0) loadClasses(pass.hmm.jumps);
  for (let side = 0; side < 2; side++) {
    const model = side == 0 ? pass.given : pass.generated;
    if (model.nulls == 0) continue;
    if (model.jumps == 0) independentPosteriors(group, side, pass.p0, model.nulls, model.logs);
    else
      forwardBackward(pass.hmm, side, pass.p0, model.nulls, model.logs, model.jumps, model.counts);
    if (model.choices != 0) chooseInGroup(group, side, model.nulls, model.choices);
  }
}

/** A `merge` of −1 leaves the cells as they are. */
export function visitGroups(
  pass: PairsPass,
  from: i32,
  to: i32,
  merge: i32,
  list: LinkList | null,
): void {
  for (let k = from; k < to; k++) {
    inferGroup(pass, k);
    if (merge >= 0) storeGroup(pass.groups.group, merge);
    if (list) listLinks(pass.groups.group, list);
  }
}
