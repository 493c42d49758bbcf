// The stub runtime has this function, but AssemblyScript's own declarations leave it out.
declare namespace heap {
  function reset(): void;
}
