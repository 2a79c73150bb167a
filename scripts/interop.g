# Compares the functions of `factorset gap` with GAP's own RestrictedPartitions.
cases := 0;
for gens in [[6, 9, 20], [20, 6, 9], [7], [4, 6, 10], [101, 113, 196], [1 .. 6]] do
  for n in [0, 1, 18, 43, 60, 214 mod (3 * Sum(gens))] do
    partitions := RestrictedPartitions(n, Set(gens));
    expected := Reversed(Set(partitions, parts -> List(gens, g -> Number(parts, part -> part = g))));
    if FactorsetFactorizations(n, gens) <> expected
       or FactorsetNrRestrictedPartitions(n, gens) <> NrRestrictedPartitions(n, Set(gens))
       or FactorsetNrRestrictedPartitions(n, gens, 8) <> Number(partitions, parts -> Length(parts) = 8) then
      Error("factorset and GAP differ on ", n, " in ", gens);
    fi;
    cases := cases + 1;
  od;
od;
if FactorsetFactorizations(10^200, [1, 10^200]) <> [[10^200, 0], [0, 1]]
   or FactorsetNrRestrictedPartitions(300, [1 .. 300]) <> NrPartitions(300)
   or FactorsetFactorizations(-1, [2, 3]) <> [] then
  Error("factorset and GAP differ on large or negative numbers");
fi;
Print("GAP: ", cases + 3, " cases agree\n");
QUIT;
