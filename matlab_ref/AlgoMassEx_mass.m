function varargout = AlgoMassEx_mass(Rs, Ls)
    % ALGOMASSEX_MASS Excess lean capacity, external load and the pinch in mass exchange.
    %   [Excess_capacity, External_load, y_at_pinch] = AlgoMassEx_mass(Rs, Ls)
    %   With no outputs it prints as AlgoMassEx_heat does.
    %
    %   Rs  rich streams, one row [G ys yt] each, or []
    %   Ls  lean streams, one row [L xs xt m eps b] each, or []
    %
    %   A lean stream at x can be loaded by a rich one at y = m*(x + eps) + b or more.
    %   y_at_pinch is on the rich scale, or NaN. A stream that runs the wrong way is
    %   left out, with a warning.
    %
    %   Example:
    %     [excess, external, y] = AlgoMassEx_mass([2 50 10], [5 10 30 2 0 0])   % 40, 20, 20
    %
    %   This is pitoolbox's own implementation of the method of N. Al-Azri and
    %   M. Al-Kindi, Computational Approach to large Scale Process Optimization
    %   through Pinch Analysis.

    rich = checked_rows(Rs, 'Rs', {'G', 'ys', 'yt'});
    lean = checked_rows(Ls, 'Ls', {'L', 'xs', 'xt', 'm', 'eps', 'b'}, [1 4 5]);
    if any(lean(:, 4) == 0)
        error('pitoolbox:input', 'Ls row %d: give a slope m above 0.', find(lean(:, 4) == 0, 1));
    end

    % Step 1: put the lean streams on the rich scale, where L*dx is (L/m)*dy.
    mapped = zeros(size(lean, 1), 3);
    for j = 1:size(lean, 1)
        m = lean(j, 4);
        mapped(j, :) = [lean(j, 1) / m, m * (lean(j, 2:3) + lean(j, 5)) + lean(j, 6)];
    end
    warn_left_out(rich(:, 2) <= rich(:, 3), 'Rs', 'a rich stream must lose');
    warn_left_out(mapped(:, 2) >= mapped(:, 3), 'Ls', 'a lean stream must gain');

    [excess, external, pinch_level] = interval_cascade(rich, mapped, nargout == 0);

    varargout = deliver(nargout, {'Excess_capacity', 'External_load', 'y_at_pinch'}, ...
                        {excess, external, pinch_level});
end
