function x = simplex(aims, A, b)
    % SIMPLEX The x >= 0 with A*x = b that minimises each row of AIMS*x in turn, or [].
    %   MATLAB's linprog and Octave's glpk are not shared, so this is the tableau
    %   method, with Bland's rule against cycling.

    [m, n] = size(A);
    tableau = [diag(1 - 2 * (b < 0)) * A, eye(m), abs(b)];
    basis = n + (1:m);
    allowed = [true(1, n), false(1, m)];

    % The first aim is to drive out the artificial variables that form the first basis.
    aims = [zeros(1, n), ones(1, m); aims, zeros(size(aims, 1), m)];
    for turn = 1:size(aims, 1)
        aim = aims(turn, :) / max([abs(aims(turn, :)), realmin]);
        while true
            reduced = aim - aim(basis) * tableau(:, 1:end - 1);
            column = find(allowed & reduced < -1e-9, 1);
            if isempty(column)
                break
            end
            limiting = find(tableau(:, column) > 1e-9);
            if isempty(limiting)
                error('pitoolbox:input', 'The cost falls without limit: check negative prices.');
            end
            ratio = tableau(limiting, end) ./ tableau(limiting, column);
            limiting = limiting(ratio <= min(ratio) + 1e-14);
            [~, first] = min(basis(limiting));
            row = limiting(first);
            pivot = tableau(row, :) / tableau(row, column);
            tableau = tableau - tableau(:, column) * pivot;
            tableau(row, :) = pivot;
            basis(row) = column;
        end
        if turn == 1 && aim(basis) * tableau(:, end) > 1e-9
            x = [];
            return
        end
        % A variable that would worsen this aim stays out for the later ones.
        allowed = allowed & reduced <= 1e-9;
    end
    x = zeros(n + m, 1);
    x(basis) = tableau(:, end) .* (tableau(:, end) > 1e-12);
    x = x(1:n);
end
