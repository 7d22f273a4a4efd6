#pragma once
n--;
