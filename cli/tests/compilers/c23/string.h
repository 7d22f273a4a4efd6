#include_next <string.h>
#include <keep_const.h>

#undef memchr
#undef strchr
#undef strrchr
#undef strstr
#define memchr(p, c, n) KEEP_CONST(p, void, memchr(p, c, n))
#define strchr(s, c) KEEP_CONST(s, char, strchr(s, c))
#define strrchr(s, c) KEEP_CONST(s, char, strrchr(s, c))
#define strstr(s, part) KEEP_CONST(s, char, strstr(s, part))
