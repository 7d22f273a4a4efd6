/*@brief Gives its argument back.
  It requires nothing, and ensures little.
*/
//@todo handle the rest; soon
int next(int n) { return n; }
