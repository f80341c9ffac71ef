function test_lepage()
%TEST_LEPAGE The class against the closed form of a rod that one tendon bends into an arc, with the curvature T/10.
    rod = Lepage.parse(sprintf(['parameters = { T = 5, F = 0 }\nrod = { length = 1, stiffness = [1, 1, 0.8] }\n' ...
        'tip.force = [0, "F", 0]\ntendon = { offset = [0.1, 0], tension = "T" }']));
    arc = @(k, s) [1 - cos(k .* s), 0 * k .* s, sin(k .* s)] ./ k;

    shape = rod.solve();
    near(shape.position, arc(0.5, shape.s));
    near([shape.index, shape.tendons.pull, shape.tip.rotation(1, 3)], [0, 0.05, sin(0.5)]);
    [columns, compliance] = rod.jacobian('T');
    near([columns([3, 5])', compliance(5, 5)], [0.1 * (2 * cos(0.5) - 4 * sin(0.5)), 0.1, 1]);
    assert(isequal(size(rod.jacobian()), [6, 2]));

    rows = rod.batch(struct('T', [2; 200; 8], 'F', 0));
    near(rows.position([1, 3], :), arc([0.2; 0.8], 1));
    assert(isequal(rows.status, {'converged'; 'tendon-collapse'; 'converged'}) && all(isnan(rows.position(2, :))));
    assert(~isempty(rows.message{2}) && rod.parameters.T == 5);
    near(rod.batch(struct('T', 1:3), 'warm', true).position, arc([0.1; 0.2; 0.3], 1));
    near(rod.jacobian('T'), columns);

    shape = rod.reach(arc(1, 1), 'T', 'tangent', [sin(1), 0, cos(1)]);
    near([shape.parameters.T, rod.parameters.T] / 100, [0.1, 0.1]);
    [~, isReached, distance] = rod.reach(arc(1, 1) + [0, 0.25, 0], {'T'});
    near([isReached, distance], [0, 0.25]);
    near(rod.solveWarm('T', '3000 mN').tip.position', arc(0.3, 1));

    figure('Visible', 'off');
    heights = get(rod.plot('r'), 'ZData');
    near(heights(101), sin(0.3) / 0.3);
    platform = Lepage.example('stewart-gough');
    platform.solve();
    assert(sum(isnan(get(platform.plot(), 'XData'))) == 6);

    fails(@() rod.reach([9, 9, 9], 'T'), 'outOfReach');
    robot = Lepage.example('tendon-robot');
    fails(@() robot.set('t1', '35 g'), 'badInput');
    fails(@() rod.solve('T', 200), 'tendonCollapse');
    for call = {@() rod.solve('G', 1), @() rod.set('T'), @() rod.set('T', [1, 2]), @() rod.set('T', 1i), ...
            @() rod.batch(struct('G', 1)), @() rod.reach([1, 2], 'T'), @() Lepage('no such file'), @() rod.jacobian()}
        fails(call{1}, 'badInput');
    end
    delete(rod);
    fails(@() rod.solve(), 'badInput');
    disp('The class passes.');
end

function near(found, wanted)
    assert(isequal(size(found), size(wanted)) && max(abs(found(:) - wanted(:))) < 1e-7);
end

function fails(call, kind)
    try
        call();
    catch failure
        assert(strcmp(failure.identifier, ['lepage:' kind]), failure.message);
        return
    end
    error('%s has not failed', func2str(call));
end
