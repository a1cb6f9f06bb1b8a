// Unsafe: the column is used without being written when the first line is "1".
#include <stdio.h>
#include <string.h>

static char board[3][3];

static int has_won(char p)
{
    for (int i = 0; i < 3; i++) {
        if (board[i][0] == p && board[i][1] == p && board[i][2] == p)
            return 1;
        if (board[0][i] == p && board[1][i] == p && board[2][i] == p)
            return 1;
    }
    return board[1][1] == p && ((board[0][0] == p && board[2][2] == p) ||
                                (board[0][2] == p && board[2][0] == p));
}

int main(void)
{
    char line[32], player = 'X';
    int moves = 0;

    memset(board, '.', sizeof board);
    while (moves < 9) {
        int row, col;

        printf("%c, enter row and column (1-3): ", player);
        fflush(stdout);
        if (!fgets(line, sizeof line, stdin))
            return 0;
        if (sscanf(line, "%2d %2d", &row, &col) < 1) {
            puts("Please enter two numbers.");
            continue;
        }
        if (row < 1 || row > 3 || col < 1 || col > 3 || board[row - 1][col - 1] != '.') {
            puts("You cannot play there.");
            continue;
        }
        board[row - 1][col - 1] = player;
        moves++;
        for (int r = 0; r < 3; r++)
            printf("%c %c %c\n", board[r][0], board[r][1], board[r][2]);
        if (has_won(player)) {
            printf("%c wins!\n", player);
            return 0;
        }
        player = player == 'X' ? 'O' : 'X';
    }
    puts("A draw.");
    return 0;
}
