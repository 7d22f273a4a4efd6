int unfinished(void) {
  return 1 +; //~ syntax
}
